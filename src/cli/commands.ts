import type { Command } from './command.js'
import { clusterCommand } from './commands/cluster.js'
import { coldStartCommand } from './commands/cold-start.js'
import { demoCommand } from './commands/demo.js'
import { doctorCommand } from './commands/doctor.js'
import { evaluateCommand } from './commands/evaluate.js'
import { explainCommand } from './commands/explain.js'
import { exportCommand } from './commands/export.js'
import { forgetCommand } from './commands/forget.js'
import { importCommand } from './commands/import.js'
import { inspectCommand } from './commands/inspect.js'
import { learningCurveCommand } from './commands/learning-curve.js'
import { predictCommand } from './commands/predict.js'
import { recommendCommand } from './commands/recommend.js'
import { reportCommand } from './commands/report.js'
import { runCommand } from './commands/run.js'
import { sampleCommand } from './commands/sample.js'
import { serveCommand } from './commands/serve.js'
import { similarCommand } from './commands/similar.js'
import { splitCommand } from './commands/split.js'
import { trainCommand } from './commands/train.js'
import { tuneCommand } from './commands/tune.js'
import { updateCommand } from './commands/update.js'

/** Every command, in the order of the help. */
export const COMMANDS: readonly Command[] = [
  runCommand,
  demoCommand,
  inspectCommand,
  splitCommand,
  sampleCommand,
  trainCommand,
  tuneCommand,
  updateCommand,
  forgetCommand,
  evaluateCommand,
  learningCurveCommand,
  coldStartCommand,
  recommendCommand,
  predictCommand,
  similarCommand,
  explainCommand,
  reportCommand,
  exportCommand,
  importCommand,
  serveCommand,
  clusterCommand,
  doctorCommand,
]
