import { forget } from '../../erasure/forget.js'
import { readIds } from '../../io/read/cells.js'
import { columnOptions, type FormatSettings, formatOptions } from '../../io/read/options.js'
import { inform, warn } from '../../support/task.js'
import { counted } from '../../support/text.js'
import { type Command, dataFlag, type Invocation, textFlag } from '../command.js'
import { exactlyOne } from '../subject.js'

async function usersOf(given: Invocation): Promise<string[]> {
  if (exactlyOne(given, ['user', 'users']) === 'user') return given.need<string[]>('user')
  return readIds(given.need<string[]>('users'), 'user', {
    column: given.get('userColumn'),
    ...given.options<FormatSettings>(formatOptions),
    ...given.task,
  })
}

/** `undertone forget`: erases users from a model folder and from its event log. */
export const forgetCommand: Command = {
  usage: 'forget <model>',
  summary: 'erase users from a model and from an event log, also while they are served',
  flags: {
    'Whom (give one)': {
      user: { ...textFlag('ID', 'a user'), many: 'again' },
      users: dataFlag('the users in this list or table'),
    },
    Options: {
      events: { ...textFlag('DIR', 'the event log to erase them from too'), many: 'again' },
    },
    'File format': { userColumn: columnOptions.userColumn, ...formatOptions },
  },
  async run(given) {
    const [model] = given.args
    const options = { events: given.get<string[]>('events'), ...given.task }
    const { users, events } = await forget(model, await usersOf(given), options)
    if (users + events === 0) {
      warn(given.task, 'Nothing was found: no such user is known, or they were forgotten before.')
    } else {
      inform(
        given.task,
        `Erased ${counted(users, 'user')} from ${model}, and ${counted(events, 'logged event')}. ` +
          'Remove them from your own files too, or the next training brings them back.',
      )
    }
    await given.printer.row({ model, users, events })
  },
}
