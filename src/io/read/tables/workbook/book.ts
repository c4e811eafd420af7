import { posix } from 'node:path'
import { checkLimit, LIMITS } from '../../../../data/limits.js'
import { TextList, TextListBuilder } from '../../../../data/text-list.js'
import type { TaskOptions } from '../../../../support/task.js'
import type { Archive } from './archive.js'
import { CellText } from './cell-text.js'
import { DAY_ZERO, isDateFormat } from './numbers.js'
import { type Attributes, decodeEntities, parseXml, withoutPrefix, type XmlPart } from './xml.js'

/** A sheet's name, and where its cells are. */
export interface Sheet {
  readonly name: string
  readonly part: XmlPart
}

/** All of a workbook but its cells. */
export interface Book {
  readonly label: string
  readonly sheets: readonly Sheet[]
  /** Cells refer to these by position. */
  readonly sharedTexts: TextList
  /** For each style that a cell may have. */
  readonly showsDate: readonly boolean[]
  /** The time of day number 0. */
  readonly dayZero: number
}

/** A part that the workbook refers to. */
interface Link {
  /** Such as worksheet or styles. */
  readonly kind: string
  readonly name: string
}

const WORKBOOK_PART = 'xl/workbook.xml'
const LINKS_PART = 'xl/_rels/workbook.xml.rels'
const TEXT_END = '</si>'
/** XML's two ways to say yes. */
const TRUE_VALUES = ['1', 'true']

/** Reads what it takes to understand a workbook's cells. */
export async function readBook(archive: Archive, task: TaskOptions): Promise<Book> {
  const partOf = (name: string, byteLimit: number = LIMITS.workbookPartBytes): XmlPart => ({
    archive,
    name,
    byteLimit,
    task,
  })
  const { idOfSheet, dayZero } = await readWorkbookPart(partOf(WORKBOOK_PART))
  const links = await readLinks(partOf(LINKS_PART))
  const sheets: Sheet[] = []
  for (const [name, id] of idOfSheet) {
    const link = links.get(id)
    if (link?.kind === 'worksheet') {
      sheets.push({ name, part: partOf(link.name, LIMITS.sheetBytes) })
    }
  }
  const optionalPart = (kind: string): XmlPart | undefined => {
    const name = [...links.values()].find((link) => link.kind === kind)?.name ?? `xl/${kind}.xml`
    return archive.has(name) ? partOf(name) : undefined
  }
  const texts = optionalPart('sharedStrings')
  const styles = optionalPart('styles')
  return {
    label: archive.label,
    sheets,
    sharedTexts: texts ? await readSharedTexts(texts) : TextList.of([]),
    showsDate: styles ? await readDateStyles(styles) : [],
    dayZero,
  }
}

async function readWorkbookPart(
  part: XmlPart,
): Promise<{ idOfSheet: Map<string, string>; dayZero: number }> {
  const idOfSheet = new Map<string, string>()
  let dayZero = DAY_ZERO.usual
  await parseXml(part, {
    open(tag, attributes) {
      if (tag === 'sheet') idOfSheet.set(textOf(attributes, 'name'), textOf(attributes, 'id'))
      const isFrom1904 =
        tag === 'workbookPr' && TRUE_VALUES.includes(textOf(attributes, 'date1904'))
      if (isFrom1904) dayZero = DAY_ZERO.from1904
    },
  })
  return { idOfSheet, dayZero }
}

async function readLinks(part: XmlPart): Promise<Map<string, Link>> {
  const linkOfId = new Map<string, Link>()
  await parseXml(part, {
    open(tag, attributes) {
      if (tag !== 'Relationship') return
      const kind = posix.basename(textOf(attributes, 'Type'))
      const fullName = posix.resolve('/xl', textOf(attributes, 'Target'))
      linkOfId.set(textOf(attributes, 'Id'), { kind, name: fullName.slice(1) })
    },
  })
  return linkOfId
}

async function readSharedTexts(part: XmlPart): Promise<TextList> {
  const { label } = part.archive
  const what = `different texts in the workbook ${label}`
  const checkCount = (count: number): void =>
    checkLimit(count, LIMITS.workbookTexts, what, 'Save it as CSV.')
  const mayHoldTooMany = part.archive.sizeOf(part.name) > TEXT_END.length * LIMITS.workbookTexts
  if (mayHoldTooMany) checkCount(await countTextEnds(part))
  const builder = new TextListBuilder()
  const text = new CellText(label)
  let count = 0
  await parseXml(part, {
    open: (tag) => text.open(tag),
    text: (piece) => text.add(piece),
    close(tag) {
      text.close(tag)
      if (tag !== 'si') return
      count++
      checkCount(count)
      builder.add(text.take())
    },
  })
  return new TextList(...builder.finish())
}

/** Far quicker than reading the texts. */
async function countTextEnds({ archive, name, byteLimit, task }: XmlPart): Promise<number> {
  let count = 0
  let tail = ''
  for await (const chunk of archive.bytesOf(name, byteLimit)) {
    task.signal?.throwIfAborted()
    const xml = tail + chunk.toString('latin1')
    for (let at = xml.indexOf(TEXT_END); at >= 0; at = xml.indexOf(TEXT_END, at + 1)) count++
    tail = xml.slice(1 - TEXT_END.length)
  }
  return count
}

async function readDateStyles(part: XmlPart): Promise<boolean[]> {
  const isDateOfOwnFormat = new Map<number, boolean>()
  const formatOfStyle: number[] = []
  // Other sections have tags of the same names.
  let section = ''
  await parseXml(part, {
    open(tag, attributes) {
      if (tag === 'numFmts' || tag === 'cellXfs') section = tag
      const id = Number(textOf(attributes, 'numFmtId'))
      if (section === 'cellXfs' && tag === 'xf') formatOfStyle.push(id)
      if (section === 'numFmts' && tag === 'numFmt') {
        isDateOfOwnFormat.set(id, isDateFormat(id, textOf(attributes, 'formatCode')))
      }
    },
    close(tag) {
      if (tag === section) section = ''
    },
  })
  return formatOfStyle.map((id) => isDateOfOwnFormat.get(id) ?? isDateFormat(id, undefined))
}

/** An attribute under any prefix. Empty if the tag lacks it. */
function textOf(attributes: Attributes, name: string): string {
  const found = Object.entries(attributes()).find(([key]) => withoutPrefix(key) === name)
  return decodeEntities(found?.[1] ?? '')
}
