// Opens interactions in any layout, as tables with a row for each.
import type { LayoutName, ReadSettings, Source } from '../options.js'
import { findDialect } from '../tables/dialect.js'
import { commentCount, findNamedHeader } from '../tables/header.js'
import { openTables } from '../tables/open.js'
import type { DeferredFile, Table, TableRequest } from '../tables/table.js'
import { SPACES } from '../tables/text/fields.js'
import type { TextFile } from '../tables/text/file.js'
import type { DialectSample, TextRecord } from '../tables/text/records.js'
import { blocksReshaper } from './blocks.js'
import { certainLayout, refuseIfDoubtful, refuseIfRows, warnIfDoubtful } from './detect.js'
import { basketsReshaper, listsReshaper } from './lists.js'
import { isMatrixMarket, MatrixMarketReshaper } from './matrix-market.js'
import { withNestedItems } from './nested.js'
import type { Opening, Reshaper } from './reshaper.js'
import {
  firstRecordsOf,
  type RecordSource,
  raggedDialect,
  tableSource,
  textSource,
} from './sources.js'
import { type LaidOutFile, stageFiles } from './stage.js'
import { wideReshaper } from './wide.js'

type LayoutSettings = Partial<Pick<ReadSettings, 'layout' | 'userColumn' | 'itemColumn'>>

const RESHAPERS: Readonly<Record<Exclude<LayoutName, 'rows'>, (opening: Opening) => Reshaper>> = {
  lists: listsReshaper,
  wide: wideReshaper,
  baskets: basketsReshaper,
  blocks: blocksReshaper,
}

/** Like `openTables`, but a file in another layout than rows is rewritten as rows. */
export function openLaidOut(
  source: Source,
  request: TableRequest,
  settings: LayoutSettings,
): Promise<Table[]> {
  return new LayoutReader(request, settings).open(source)
}

class LayoutReader {
  readonly #request: TableRequest
  readonly #settings: LayoutSettings
  readonly #files = new Map<DeferredFile, LaidOutFile>()
  #unnamedUsers = 0

  constructor(request: TableRequest, settings: LayoutSettings) {
    this.#request = request
    this.#settings = settings
  }

  open(source: Source): Promise<Table[]> {
    const { format } = this.#request
    return openTables(source, {
      ...this.#request,
      // Each layout finds its own header.
      format: this.#isToldToReshape ? { ...format, header: false } : format,
      defer: (file, found) => this.#deferText(file, found),
      reshape: (table) => this.#reshapeTable(table),
      keepsPartitionsApart: this.#isToldToReshape,
    })
  }

  get #isToldToReshape(): boolean {
    return (this.#settings.layout ?? 'rows') !== 'rows'
  }

  /** Undefined for a file of rows. */
  async #deferText(text: TextFile, found: DialectSample): Promise<DeferredFile | undefined> {
    const file = await this.#layOutText(text, found)
    if (!file) return undefined
    const { reshaper, source } = file
    const deferred: DeferredFile = {
      kind: JSON.stringify([reshaper.description, reshaper.names, source.delimiter]),
      openAll: (group) => this.#stage(group),
    }
    this.#files.set(deferred, file)
    return deferred
  }

  #stage(group: readonly DeferredFile[]): Promise<Table> {
    const files = group.flatMap((deferred) => this.#files.get(deferred) ?? [])
    return stageFiles(this.#request.db, files)
  }

  async #layOutText(text: TextFile, found: DialectSample): Promise<LaidOutFile | undefined> {
    if (isMatrixMarket(found.sample[0])) {
      const spaced = await findDialect(text, SPACES, this.#request)
      // Its numbers have a decimal point, as those between commas do.
      const source = { ...textSource(text, spaced), delimiter: ',' }
      const reshaper = new MatrixMarketReshaper(this.#openingOf(source, spaced.sample))
      return { source, reshaper, skipped: reshaper.skipped }
    }
    const { layout } = this.#settings
    if (layout === 'rows') return undefined
    const isTable = !this.#isToldToReshape && this.#hasNames(found.sample)
    const dialect = isTable ? found : await raggedDialect(text, found, this.#request, layout)
    if (dialect.sample.length === 0) return undefined
    const file = this.#layOut(
      textSource(text, dialect),
      dialect.sample,
      this.#request.format.header,
    )
    return file && { ...file, skipped: dialect.preamble + file.skipped }
  }

  /** Text has had its turn by now. Of the rest, what names its columns is rows unless told. */
  async #reshapeTable(table: Table): Promise<Table> {
    const { db, format } = this.#request
    const mayBeLaidOut = this.#settings.layout === undefined && !table.hasHeader
    if (table.delimiter !== undefined) return table
    if (!this.#isToldToReshape && !mayBeLaidOut) {
      return withNestedItems(db, table, this.#settings.itemColumn)
    }
    const source = tableSource(db, table)
    const records = await firstRecordsOf(source)
    if (records.length === 0) return table
    const file = this.#layOut(source, records, table.hasHeader || format.header)
    return file ? stageFiles(db, [file]) : table
  }

  #layOut(
    source: RecordSource,
    sample: readonly TextRecord[],
    header: boolean | undefined,
  ): LaidOutFile | undefined {
    const comments = commentCount(sample)
    const opening = { ...this.#openingOf(source, sample.slice(comments)), header }
    const layout = this.#settings.layout ?? this.#detect(opening, sample)
    if (layout === 'rows') return undefined
    refuseIfRows(opening, layout)
    const reshaper = RESHAPERS[layout](opening)
    return { source, reshaper, skipped: comments + reshaper.skipped }
  }

  #detect(opening: Opening, sample: readonly TextRecord[]): LayoutName {
    const hasNames = this.#hasNames(sample)
    const certain = hasNames ? undefined : certainLayout(opening)
    if (certain) return certain
    // Whoever names a column of ids has looked at the file, and seen rows.
    const { userColumn, itemColumn } = this.#settings
    if ((userColumn ?? itemColumn) !== undefined) return 'rows'
    refuseIfDoubtful(opening, { hasNames })
    if (!hasNames) warnIfDoubtful(opening, this.#request.db.task)
    return 'rows'
  }

  #hasNames(sample: readonly TextRecord[]): boolean {
    return this.#request.format.header ?? findNamedHeader(sample, this.#request) !== undefined
  }

  #openingOf({ label, unit }: RecordSource, records: readonly TextRecord[]): Opening {
    return {
      label,
      records,
      header: undefined,
      isName: this.#request.isName,
      placeOf: (line) => `${label}, ${unit} ${line}`,
      nextUser: () => String(++this.#unnamedUsers),
    }
  }
}
