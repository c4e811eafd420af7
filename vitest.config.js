import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

const needsMoreThanNode = ['spark', 'browser', 'package', 'peers']

export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.{js,ts}'],
          exclude: needsMoreThanNode.map((name) => `test/${name}/**`),
          setupFiles: ['test/helpers/setup.js'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      ...needsMoreThanNode.map((name) => ({
        test: {
          name,
          include: [`test/${name}/**/*.test.{js,ts}`],
          fileParallelism: false,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      })),
    ],
  },
})
