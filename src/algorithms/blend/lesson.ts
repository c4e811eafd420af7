import { combinedRanking } from '../../compute/combined-ranking.js'
import { indexesWhere } from '../../matrix/indexes.js'
import { columnCounts } from '../../matrix/sparse.js'
import { MS_PER_SECOND } from '../../support/durations.js'
import type { Histories, Lesson, LessonContext } from '../algorithm.js'
import type { MemberRecord } from '../composition.js'
import type { Parameters } from '../parameters.js'
import type { Scorer } from '../scorer.js'
import { subjectsAt } from '../subjects.js'
import { Audition } from './audition.js'
import { chooseRanker } from './choose-ranker.js'
import { type Classroom, classroomOf, collectExamples, foldOf } from './learners.js'
import type { Member, OpenMember } from './member.js'
import { type FittedMembers, fitMembers } from './members.js'
import { playedItems, rehearseNewItems } from './new-items.js'
import type { BlendSettings } from './options.js'
import { Panel } from './panel.js'
import type { Ranker } from './ranking.js'
import { isEssential, membersFor, recipeOf, tunedArraysFor } from './recipes.js'
import { rankerParameters } from './saved-ranker.js'
import { blendScorer } from './scorer.js'

type Context = LessonContext<BlendSettings>

/** Enough to tell which members pay. */
const USERS_FOR_AUDITION = 8000
const MOST_USERS = 60_000

/** The share of its time by which each step of a lesson stops taking on more. */
const DONE_BY = { members: 0.3, audition: 0.4, examples: 0.65, trees: 0.95 }

/** Members that are fitted on the past, and the users who can tell how good they are. */
interface Stage {
  readonly context: Context
  readonly members: readonly OpenMember[]
  readonly classroom: Classroom
  readonly allowed?: Int32Array
}

/** Learns from held-out rows which members pay, and how to weigh them. */
export async function learnBlend(context: Context): Promise<Lesson> {
  const { settings, kernels, task, seconds = Infinity } = context
  const start = performance.now()
  const milliseconds = MS_PER_SECOND * seconds
  const deadlineOf = (step: keyof typeof DONE_BY): number => start + DONE_BY[step] * milliseconds

  const played = playedItems(context)
  const stage = await setStage(context, played, deadlineOf('members'))
  const records = await auditionMembers(stage, deadlineOf('audition'))
  const kept = stage.members.filter((_, at) => records[at].isKept)

  const panel = new Panel(stage.context, kept, stage.allowed)
  const limits = { mostUsers: MOST_USERS, deadline: deadlineOf('examples') }
  const collection = await collectExamples(panel, stage.classroom, limits, task)
  const { ranker, byFold, record } = await chooseRanker({
    kernels,
    layout: panel.layout,
    members: kept,
    collection,
    wanted: settings.ranker,
    seed: settings.seed,
    deadline: deadlineOf('trees'),
    task,
  })

  // Members that had items hidden from them would be judged below their worth.
  const wholeMembers = async (): Promise<readonly OpenMember[]> =>
    played ? (await fitOnPast(context, kept)).members : kept
  return {
    composition: { members: records, ranker: record },
    parameters: rankerParameters(ranker),
    fairScorer: async () =>
      fairScorer(context, new Panel(context, await wholeMembers(), knownItems(context)), byFold),
  }
}

function fitOnPast(
  context: Context,
  members: readonly Member[],
  deadline = Infinity,
): Promise<FittedMembers> {
  const reuse = (member: Member): Parameters | undefined => tunedArraysFor(member, context)
  const isTooLateFor = (member: Member): boolean =>
    performance.now() > deadline && !isEssential(member, context)
  return fitMembers({ ...context, measuresLoss: false }, members, { reuse, isTooLateFor })
}

async function setStage(
  whole: Context,
  played: Int32Array | undefined,
  deadline: number,
): Promise<Stage> {
  const { rank, seed } = whole.settings
  const wanted = membersFor(whole, { rank, seed })
  const rehearsal = played && rehearseNewItems(whole, played, seed)
  const context = rehearsal ? { ...whole, ...rehearsal.past, tuned: undefined } : whole
  const { members } = await fitOnPast(context, wanted, deadline)
  const classroom = classroomOf(context, rehearsal?.truth ?? whole.truth, seed)
  return { context, members, classroom, allowed: rehearsal?.allowed }
}

async function auditionMembers(stage: Stage, deadline: number): Promise<MemberRecord[]> {
  const { context, members, classroom, allowed } = stage
  const { kernels, task } = context
  const panel = new Panel(context, members, allowed)
  const limits = { mostUsers: USERS_FOR_AUDITION, deadline }
  const collection = await collectExamples(panel, classroom, limits, task)
  const audition = await Audition.hold({ kernels, layout: panel.layout, members, collection, task })
  const worths = await audition.worthOfMembers()
  const idle = audition.idleMembers((member) => isEssential(members[member], context))
  // The best member stays, so that the blend can fall back on it.
  const bestAlone = Math.max(...worths.map(({ alone }) => alone))
  idle.delete(worths.findIndex(({ alone }) => alone === bestAlone))
  return members.map(({ name, options }, at) => {
    const { title } = recipeOf(name)
    return { name, title, options, isKept: !idle.has(at), ...worths[at] }
  })
}

/** Gives each user the lists of the ranker that has not learned from them. */
function fairScorer(context: Context, panel: Panel, byFold: readonly Ranker[]): Scorer {
  const scorers = byFold.map((ranker) => blendScorer(context, panel, ranker))
  return {
    ...scorers[0],
    score: (user, item) => scorers[foldOf(user)].score(user, item),
    itemsFor(subjects) {
      const parts = scorers.map((scorer, fold) => {
        const rows = indexesWhere(subjects.users, (user) => foldOf(user) === fold)
        return { rows, ranking: scorer.itemsFor(subjectsAt(subjects, rows)) }
      })
      return combinedRanking(subjects.users.length, parts)
    },
  }
}

/** The items that other models can list. Which new ones were had next must not be given away. */
function knownItems({ history }: Histories): Int32Array | undefined {
  const known = indexesWhere(columnCounts(history), (count) => count > 0)
  return known.length < history.columns ? known : undefined
}
