import { encodeEvents } from '../../../data/event-column.js'
import { IdIndex } from '../../../data/id-index.js'
import { Interactions } from '../../../data/interactions.js'
import type { NumberedEvent } from '../../../events/event.js'
import type { ReadSettings } from '../options.js'

/** The ids of one side, as rows name them one after another. */
class IdColumn {
  readonly #placeOf = new Map<string, number>()
  readonly #places: number[] = []

  add(id: string): void {
    const place = this.#placeOf.get(id) ?? this.#placeOf.size
    this.#placeOf.set(id, place)
    this.#places.push(place)
  }

  finish(): { ids: IdIndex; indexes: Int32Array } {
    const ids = IdIndex.from(this.#placeOf.keys())
    const indexOfPlace = Int32Array.from(this.#placeOf.keys(), (id) => ids.indexOf(id))
    return { ids, indexes: new Int32Array(this.#places).map((place) => indexOfPlace[place]) }
  }
}

/** Gathers the events of one log as columns. */
export class LoggedRowsBuilder {
  readonly #users = new IdColumn()
  readonly #items = new IdColumn()
  readonly #numbers: number[] = []
  readonly #times: number[] = []
  /** NaN where an event has none. */
  readonly #values: number[] = []
  readonly #kinds: (string | undefined)[] = []

  add({ number, user, item, time, value, event }: NumberedEvent): void {
    this.#numbers.push(number)
    this.#users.add(user)
    this.#items.add(item)
    this.#times.push(time)
    this.#values.push(value ?? Number.NaN)
    this.#kinds.push(event)
  }

  /** Without the columns that the settings decline. A missing value counts 1, but is no rating. */
  finish(log: string, { valueColumn, timeColumn, eventColumn }: ReadSettings): Interactions {
    const users = this.#users.finish()
    const items = this.#items.finish()
    const given = new Float32Array(this.#values)
    const hasValues = valueColumn !== 'none' && !given.every(Number.isNaN)
    const rows = new Interactions({
      userIds: users.ids,
      itemIds: items.ids,
      users: users.indexes,
      items: items.indexes,
      values: hasValues ? given.map((value) => (Number.isNaN(value) ? 1 : value)) : undefined,
      times: timeColumn === 'none' ? undefined : new Float64Array(this.#times),
      ...(eventColumn === 'none' ? {} : encodeEvents(this.#kinds)),
    })
    const unvalued = new Uint8Array(given.length).map((_, row) => Number(Number.isNaN(given[row])))
    return rows.fromLog(log, new Float64Array(this.#numbers), { unvalued })
  }
}
