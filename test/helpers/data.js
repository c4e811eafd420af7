import { writeFileSync } from 'node:fs'
import { generateInteractions } from '../../src/data/synthetic.js'
import { Interactions } from '../../src/index.js'

/** From [user, item, value, time] tuples. */
export const rowsOf = (...tuples) =>
  Interactions.from(tuples.map(([user, item, value, time]) => ({ user, item, value, time })))

export const tuplesOf = (data) =>
  Array.from(data, ({ user, item, value, time }) =>
    time === undefined ? [user, item, value] : [user, item, value, time],
  )

/** Users u0, u1, … and items i0, i1, …; item n belongs to taste n % 6. */
export function tastes({
  users = 300,
  items = 120,
  values = 'counts',
  seed = 1,
  naming = { user: (at) => `u${at}`, item: (at) => `i${at}` },
} = {}) {
  const shape = {
    users,
    items,
    rows: 14 * users,
    shortestUser: 6,
    longestUser: Math.min(40, items >> 1),
    longestItem: users / 2,
    userSpread: 0.6,
    itemSpread: 0.8,
  }
  return generateInteractions({ ...shape, tastes: 6, values }, naming, seed)
}

export const tasteOf = (item) => Number(item.slice(1)) % 6

export function writeCsv(path, data, header = 'user,item,value') {
  writeFileSync(path, `${[header, ...tuplesOf(data)].join('\n')}\n`)
  return path
}

/** Collects what a call reports. Spread `options` into the call's own. */
export function listener() {
  const messages = []
  return {
    options: { onNotice: ({ level, message }) => messages.push(`${level}: ${message}`) },
    text: () => messages.join('\n'),
  }
}

export async function collect(iterable) {
  const all = []
  for await (const entry of iterable) all.push(entry)
  return all
}
