// What to type after a look at the data, and after a study.
import { join } from 'node:path'
import { eventOptions } from '../data/events.js'
import type { Recommender } from '../model/recommender.js'
import type { RunResults } from '../report/results.js'
import { moment } from '../report/times.js'
import { flagWords } from '../support/shell-word.js'
import { inform, type TaskOptions } from '../support/task.js'
import type { Invocation } from './command.js'
import { isPrintable } from './printable.js'
import { pathWord, programWords, shellLine } from './shell.js'
import { trainOnAllWords, wordsToRead } from './train-on-all.js'

const STUDY_FOLDER = 'study'

interface Step {
  readonly purpose: string
  /** What follows the name of the program. */
  readonly words: readonly string[]
}

/** A finished study, and whom to take as an example: any user unless given. */
interface Outcome {
  readonly out: string
  readonly model: Recommender
  readonly user?: string
  /** `inputs` are the words that name all of its data, and say how to read it. */
  readonly study?: { readonly results: RunResults; readonly inputs: readonly string[] }
}

function firstPrintableUser({ model: { userIds } }: Recommender): string | undefined {
  for (let index = 0; index < userIds.size; index++) {
    const user = userIds.at(index)
    if (isPrintable(user)) return user
  }
  return undefined
}

function stepsForUser(folder: string, model: Recommender, user: string): Step[] {
  const forUser = [folder, ...flagWords('--user', user)]
  const recommend = { purpose: 'To list items for a user', words: ['recommend', ...forUser] }
  const [first] = model.recommend(user, { k: 1 })
  if (!first) return [recommend]
  const explain = {
    purpose: 'To see why the first of them is there',
    words: ['explain', ...forUser, ...flagWords('--item', first.item)],
  }
  return [recommend, explain]
}

function stepsAfter({ out, model, user = firstPrintableUser(model) }: Outcome): Step[] {
  const folder = pathWord(join(out, 'model'))
  const serve = { purpose: 'To serve the model, with a page to explore', words: ['serve', folder] }
  return user === undefined ? [serve] : [...stepsForUser(folder, model, user), serve]
}

/** A model that lacks the latest rows lacks what matters most in a log. */
function stepsToCatchUp({ out, study }: Outcome): Step[] {
  if (!study?.results.isTestLatest) return []
  const { timeline, winner } = study.results
  const cut = timeline?.cuts.test
  const isByTime = timeline !== undefined && cut !== undefined
  const unseen = isByTime ? `the rows from ${moment(cut, timeline)} on` : "each user's latest rows"
  const purpose = `The saved model lacks ${unseen}, which were its test. To train it on everything`
  return [{ purpose, words: trainOnAllWords(study.inputs, winner, out) }]
}

/** Suggests commands, each on a line of its own that works as pasted. */
export function suggestNextSteps(task: TaskOptions, outcome: Outcome): void {
  inform(task, '')
  inform(task, `Next, open ${pathWord(join(outcome.out, 'report.html'))} in a browser.`)
  suggest(task, [...stepsAfter(outcome), ...stepsToCatchUp(outcome)])
}

/** Suggests the `run` that reads the data as this command did. */
export function suggestStudy(given: Invocation): void {
  const inputs = wordsToRead(given, given.args, [eventOptions])
  const purpose = 'If the rows were understood rightly, find the best model for them'
  suggest(given.task, [{ purpose, words: ['run', ...inputs, '--out', STUDY_FOLDER] }])
}

function suggest(task: TaskOptions, steps: readonly Step[]): void {
  const program = programWords()
  for (const { purpose, words } of steps) {
    const line = shellLine([...program, ...words])
    // A control character is shown as an escape, which would be pasted as something else.
    if (!isPrintable(line)) continue
    inform(task, `${purpose}:`)
    inform(task, `  ${line}`)
  }
}
