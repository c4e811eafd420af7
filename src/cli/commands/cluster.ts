import {
  type ClusterOptions,
  clusterOptions,
  startCluster,
  stopCluster,
} from '../../spark/local-cluster.js'
import { UsageError } from '../../support/errors.js'
import { inform } from '../../support/task.js'
import type { Command, Flags, Invocation } from '../command.js'

const OWN_FLAGS: Flags = {
  ...clusterOptions,
  conf: { type: 'text', placeholder: 'KEY=VALUE', many: 'again', help: 'a further Spark setting' },
}

async function start(given: Invocation, options: ClusterOptions): Promise<void> {
  const started = await startCluster(options)
  inform(
    given.task,
    `Spark is up. Use it with --remote ${started.remote} and --engine spark-read or spark, ` +
      'and end it with "undertone cluster stop".',
  )
  await given.printer.row(started)
}

async function stop(given: Invocation, options: ClusterOptions): Promise<void> {
  const stopped = await stopCluster(options)
  inform(given.task, stopped ? 'Spark has stopped.' : 'No such cluster was running.')
  await given.printer.jsonIfAsked({ stopped })
}

/** `undertone cluster`: a Spark to try things on, for those who have none. */
export const clusterCommand: Command = {
  usage: 'cluster <start|stop>',
  summary: 'start or stop a small Spark cluster on this machine, to try the Spark engines',
  flags: { Options: OWN_FLAGS },
  async run(given) {
    const [action] = given.args
    const options = { ...given.options<ClusterOptions>(OWN_FLAGS), ...given.task }
    if (action === 'start') return start(given, options)
    if (action === 'stop') return stop(given, options)
    throw new UsageError('Say "undertone cluster start" or "undertone cluster stop".')
  },
}
