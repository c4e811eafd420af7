import { resolve } from 'node:path'
import { UndertoneError } from '../../support/errors.js'
import { realPathOf } from '../../support/places.js'

/** The refusal to save an update over a model that it was not made from. */
export class ModelChangedError extends UndertoneError {
  readonly code = 'MODEL_CHANGED'

  constructor(path: string) {
    super(
      `${path} was saved by another writer after it was loaded, and saving this update would ` +
        'lose that. Load the model again, and repeat the update.',
    )
  }
}

/** The names of a folder: a link to it may be pointed elsewhere, or another link be used. */
export async function namesOfFolder(path: string): Promise<string[]> {
  return [resolve(path), await realPathOf(path)]
}

/** Models of which each is an update of the one before. */
interface Line {
  /** The model that the first is an update of. */
  readonly origin?: Lineage
  length: number
  /** By a model's place in the line and the name of a folder, the checksum that it had there. */
  readonly checksums: Map<number, Map<string, string>>
}

/** Where a model, and those that it is an update of, have been loaded from or saved to. */
export class Lineage {
  // A server derives a model for each change of an attribute, so only those that were saved may
  // leave anything behind.
  readonly #line: Line
  readonly #place: number

  /** `parent` is the lineage of the model that this one is an update of. */
  constructor(parent?: Lineage) {
    const extendsLine = parent !== undefined && parent.#place === parent.#line.length - 1
    this.#line = extendsLine ? parent.#line : { origin: parent, length: 0, checksums: new Map() }
    this.#place = this.#line.length++
  }

  record(folderNames: readonly string[], checksum: string): void {
    const own = this.#line.checksums.get(this.#place) ?? new Map<string, string>()
    for (const name of folderNames) own.set(name, checksum)
    this.#line.checksums.set(this.#place, own)
  }

  /**
   * Whether this is an update of what a folder once held, but not of what it holds now. A model
   * that is no update replaces any other, as whoever saves it means it to.
   */
  isOvertaken(folderNames: readonly string[], current: string): boolean {
    const isUpdate = this.#place > 0 || this.#line.origin !== undefined
    const known = this.#records()
    if (!isUpdate || known.some(([, checksum]) => checksum === current)) return false
    return known.some(([name]) => folderNames.includes(name))
  }

  /** The folders and checksums of this model and of all its forerunners. */
  #records(): [name: string, checksum: string][] {
    const records: [string, string][] = []
    for (let model: Lineage | undefined = this; model; model = model.#line.origin) {
      for (const [place, checksums] of model.#line.checksums) {
        if (place <= model.#place) records.push(...checksums)
      }
    }
    return records
  }
}
