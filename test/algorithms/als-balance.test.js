import { expect, test } from 'vitest'
import { train } from '../../src/index.js'
import { tastes } from '../helpers/data.js'

const data = tastes({ users: 300, items: 200 })

async function finalLoss(options) {
  const model = await train(data, { ...options, loss: true })
  return model.info.losses.at(-1)
}

test.each(['none', 'count'])(
  'with high confidences and ridge scaling %s, balancing the sides beats exact solves',
  async (regScaling) => {
    const options = { rank: 100, alpha: 1000, reg: 1, regScaling, cgSteps: 30 }
    const exact = await finalLoss({ ...options, solver: 'exact' })
    expect(await finalLoss(options)).toBeLessThan(0.9 * exact)
  },
)
