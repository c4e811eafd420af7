import type { Command } from './command.js'
import { coldStartCommand } from './commands/cold-start.js'
import { evaluateCommand } from './commands/evaluate.js'
import { explainCommand } from './commands/explain.js'
import { exportCommand } from './commands/export.js'
import { importCommand } from './commands/import.js'
import { inspectCommand } from './commands/inspect.js'
import { predictCommand } from './commands/predict.js'
import { recommendCommand } from './commands/recommend.js'
import { sampleCommand } from './commands/sample.js'
import { similarCommand } from './commands/similar.js'
import { splitCommand } from './commands/split.js'
import { trainCommand } from './commands/train.js'
import { updateCommand } from './commands/update.js'

export const COMMANDS: readonly Command[] = [
  inspectCommand,
  splitCommand,
  sampleCommand,
  trainCommand,
  updateCommand,
  evaluateCommand,
  recommendCommand,
  predictCommand,
  similarCommand,
  explainCommand,
  coldStartCommand,
  importCommand,
  exportCommand,
]
