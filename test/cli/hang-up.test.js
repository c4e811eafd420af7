import { once } from 'node:events'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { IS_WINDOWS } from '../../src/support/windows.js'
import { startCli } from '../helpers/cli.js'
import { createWorkspace } from './workspace.js'

const PATIENTLY = { timeout: 60_000 }

const { path, files } = await createWorkspace()

describe.skipIf(IS_WINDOWS)('SIGHUP', () => {
  test('stops a command tidily', async () => {
    const endless = ['--iterations', 10_000, '--rank', 256, '--loss', '--out', path('stopped')]
    const { child, output, finished } = startCli(['train', files.plays, ...endless])
    await vi.waitUntil(() => output.stderr.includes('iteration 1:'), PATIENTLY)
    child.kill('SIGHUP')

    const { signal, stderr } = await finished
    expect(signal).toBe('SIGHUP')
    expect(stderr).toMatch(/Stopped\.\n$/)
  })

  test('has a server reload, and go on', async () => {
    const { child, output } = startCli(['serve', files.model, '--port', 0])
    onTestFinished(() => void child.kill('SIGKILL'))
    await once(child.stdout, 'data')
    child.kill('SIGHUP')
    await vi.waitUntil(() => output.stderr.includes('Loaded the new model'), PATIENTLY)

    const response = await fetch(new URL('/openapi.json', output.stdout.trim()))
    expect(response.status).toBe(200)
  })
})
