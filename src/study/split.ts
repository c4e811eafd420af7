import { type AutoSplit, splitAutomatically } from '../data/cuts/auto.js'
import type { Aim } from '../data/cuts/cut.js'
import { eventsNamedIn } from '../data/events.js'
import { Interactions } from '../data/interactions.js'
import { splitSteps } from '../data/split.js'
import { PART_NAMES } from '../data/split-methods.js'
import { gather } from '../data/steps.js'
import { UndertoneError } from '../support/errors.js'
import type { Steps } from '../support/pauses.js'
import { inform } from '../support/task.js'
import { formatCount } from '../support/text.js'
import type { RunOptions } from './options.js'
import type { StudyPlan } from './plan.js'

/** The three parts of a study. Those that the caller did not give are split off from `data`. */
export function* planParts(
  data: Interactions,
  options: RunOptions,
  settings: StudyPlan['settings'],
  aim: Aim,
): Steps<AutoSplit> {
  const parts = yield* holdOutMissing(data, options, settings, aim)
  if (PART_NAMES.some((name) => parts[name].size === 0)) {
    throw new UndertoneError(
      `There is too little data to hold some out with --split ${settings.split}. ` +
        'Users need several rows each; or try --split rows.',
    )
  }
  const named = eventsNamedIn(options)
  return {
    ...parts,
    train: yield* withOwnEvents(parts.train, named),
    validation: yield* withOwnEvents(parts.validation, named),
    beforeTest: parts.beforeTest && (yield* withOwnEvents(parts.beforeTest, named)),
  }
}

function* holdOutMissing(
  data: Interactions,
  { validation, test }: RunOptions,
  { split: method, seed }: StudyPlan['settings'],
  aim: Aim,
): Steps<AutoSplit> {
  if (method === 'auto') return yield* splitAutomatically(data, { ...aim, seed, validation, test })
  // Whoever holds out each user's last row says that the order of the rows means something.
  const keepsOrder = method === 'last'
  if (validation && test) return { train: data, validation, test, keepsOrder }
  const own = yield* splitSteps(data, {
    method,
    seed,
    validationShare: validation ? 0 : undefined,
    testShare: test ? 0 : undefined,
  })
  return {
    train: own.train,
    validation: validation ?? own.validation,
    test: test ?? own.test,
    keepsOrder,
  }
}

/** A model keeps the names of events, so it must not hear of those that only a later part has. */
function* withOwnEvents(part: Interactions, named: readonly string[]): Steps<Interactions> {
  const { events, eventNames } = part.columns
  if (!events || !eventNames) return part
  const own = eventNames.filter(
    (name, kind) => events.includes(kind) || named.includes(name.toLowerCase()),
  )
  if (own.length === eventNames.length) return part
  const renumbered = Uint8Array.from(eventNames, (name) => own.indexOf(name))
  const ownEvents = yield* gather(renumbered, events, new Uint8Array(events.length))
  return new Interactions({ ...part.columns, events: ownEvents, eventNames: own })
}

/** Says how the plan has cut the data, and returns the parts. */
export function splitForStudy({ parts, task, progress }: StudyPlan): AutoSplit {
  if (parts.cut) inform(task, `Split: ${parts.cut.method}. ${parts.cut.reason}`)
  const sizes = PART_NAMES.map((name) => `${formatCount(parts[name].size)} ${name}`)
  inform(task, `Rows: ${sizes.join(', ')}.`)
  progress.report()
  return parts
}
