import { once } from 'node:events'
import { type ServeOptions, serveOptions } from '../../server/options.js'
import { type Server, serve } from '../../server/serve.js'
import { inform, type TaskOptions } from '../../support/task.js'
import { IS_WINDOWS } from '../../support/windows.js'
import type { Command } from '../command.js'

function reloadOnHangUp(server: Server): void {
  // It stops every other command.
  process.removeAllListeners('SIGHUP')
  process.on('SIGHUP', () => {
    // The server has reported the failure already.
    server.reload().catch(() => {})
  })
}

async function untilStopped({ signal }: TaskOptions): Promise<void> {
  if (signal && !signal.aborted) await once(signal, 'abort')
}

/** `undertone serve`: a saved model over HTTP, until a signal ends it. */
export const serveCommand: Command = {
  usage: 'serve <model>',
  summary: 'answer requests over HTTP, with an explorer page',
  flags: { Options: serveOptions },
  async run(given) {
    const [folder] = given.args
    const server = await serve(folder, {
      token: process.env.UNDERTONE_TOKEN,
      ...given.options<ServeOptions>(serveOptions),
      ...given.task,
    })
    // On Windows that signal means that the console is closing.
    if (!IS_WINDOWS) reloadOnHangUp(server)

    // One line in either form, because a script must read it while the server goes on.
    const { url } = server
    const line = given.printer.isJson ? JSON.stringify({ url }) : url
    await given.printer.text(`${line}\n`)
    inform(
      given.task,
      `Serving ${folder} at ${url}. The explorer is at /, and the API at /openapi.json.`,
    )

    await untilStopped(given.task)
    await server.close()
  },
}
