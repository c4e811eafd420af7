import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

const UNIT_TIMEOUT_MS = 120_000
/** For tests that install packages or start a browser or a cluster. */
const SLOW_TIMEOUT_MS = 1_200_000

/** Each is a folder of test/, with a command of its own: npm run test:NAME. */
const NEEDS_MORE_THAN_NODE = ['spark', 'browser', 'package', 'peers']

/** What all the files of a project share. */
const GLOBAL_SETUPS = { spark: ['test/spark/setup.js'] }

const unitProject = {
  test: {
    name: 'unit',
    include: ['test/**/*.test.{js,ts}'],
    exclude: NEEDS_MORE_THAN_NODE.map((name) => `test/${name}/**`),
    setupFiles: ['test/helpers/setup.js'],
    testTimeout: UNIT_TIMEOUT_MS,
    hookTimeout: UNIT_TIMEOUT_MS,
  },
}

const slowProject = (name) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.{js,ts}`],
    globalSetup: GLOBAL_SETUPS[name],
    fileParallelism: false,
    testTimeout: SLOW_TIMEOUT_MS,
    hookTimeout: SLOW_TIMEOUT_MS,
  },
})

export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    projects: [unitProject, ...NEEDS_MORE_THAN_NODE.map(slowProject)],
    coverage: {
      include: ['src/**/*.ts'],
      // Tests run the first two in other processes, where nothing is counted.
      exclude: ['src/cli/**', 'src/browser/**', '**/*.d.ts'],
      reporter: ['text', 'html'],
    },
  },
})
