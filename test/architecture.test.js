// Rules about the tree itself: who may import and name what, and that the manual keeps up.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { referencePage } from '../scripts/reference.js'
import { ALGORITHM_NAMES } from '../src/algorithms/registry.js'
import * as api from '../src/index.js'
import { projectRoot } from './helpers/files.js'

/** A folder of src may import from itself and from the lines above its own. */
const LAYERS = [
  ['support', 'browser'],
  ['matrix'],
  ['compute', 'data', 'events'],
  ['io', 'algorithms'],
  ['model'],
  ['evaluation', 'erasure'],
  ['features'],
  ['tuning', 'embedding'],
  ['report'],
  ['study'],
  ['server', 'spark'],
  ['cli'],
]

const FOLDERS_THAT_KNOW_ALGORITHMS = ['algorithms', 'spark']

/** Quoted words that are allowed elsewhere. */
const ALLOWED_NAMES = [
  // The field of a band in results.json.
  'src/report/sections/breakdown.ts: popularity',
  'src/study/breakdown.ts: popularity',
  // What the colours of a map show: each item's number of users.
  'src/embedding/labels.ts: popularity',
  // What the list of an unknown user holds, in a model of any algorithm.
  'src/browser/explorer/api.ts: trending',
  'src/browser/explorer/wording.ts: trending',
  'src/server/routes/service.ts: trending',
  // The command line's side of the Spark engine, which has only ALS.
  'src/cli/engine.ts: als',
]

const read = (path) => readFileSync(join(projectRoot, path), 'utf8')

function filesIn(folder, ending) {
  const names = readdirSync(join(projectRoot, folder), { recursive: true })
  return names.filter((name) => name.endsWith(ending)).map((name) => join(folder, name))
}

/** The first group of every match in a file. */
function findIn(file, pattern) {
  return Array.from(read(file).matchAll(pattern), ([, found]) => found)
}

/** Each relative import of these files, with both ends as paths from the project's root. */
function importsOf(files) {
  return files.flatMap((from) => {
    const targets = findIn(from, /(?:from |import\()'(\.[^']+)'/g)
    return targets.map((target) => ({ from, to: join(dirname(from), target) }))
  })
}

describe('the source', () => {
  const files = filesIn('src', '.ts').filter((file) => file !== 'src/index.ts')
  const folderOf = (file) => file.split('/')[1]
  const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)))

  test('has every folder in a layer', () => {
    expect(files.filter((file) => layerOf(file) < 0)).toEqual([])
  })

  test('has imports that point one way', () => {
    const imports = importsOf(files)
    const crossing = imports.filter(({ from, to }) => folderOf(from) !== folderOf(to))
    expect(crossing.length).toBeGreaterThan(100)
    expect(crossing.filter(({ from, to }) => layerOf(to) >= layerOf(from))).toEqual([])
  })

  test("quotes an algorithm's name only in the algorithms and the Spark engine", () => {
    // Backticks are left out: in a comment they mark a name, and do nothing.
    const quotedName = new RegExp(`['"](${ALGORITHM_NAMES.join('|')})['"]`, 'g')
    const namesIn = (file) => findIn(file, quotedName).map((name) => `${file}: ${name}`)
    expect(namesIn('src/algorithms/registry.ts')).not.toEqual([])

    const others = files.filter((file) => !FOLDERS_THAT_KNOW_ALGORITHMS.includes(folderOf(file)))
    const found = others.flatMap(namesIn)
    expect(found.filter((entry) => !ALLOWED_NAMES.includes(entry))).toEqual([])
  })
})

describe('the benchmarks', () => {
  // No test runs them, so nothing else would notice when what they import moves.
  const files = filesIn('bench', '.js')

  test.each(files)('%s imports only names that exist', async (file) => {
    const missing = []
    for (const [, list, target] of read(file).matchAll(/import \{([^}]+)\} from '(\.[^']+)'/g)) {
      const exported = await import(join(projectRoot, dirname(file), target))
      const names = list.match(/\w+/g)
      missing.push(...names.filter((name) => !(name in exported)))
    }
    expect(missing).toEqual([])
  })
})

describe('the manual', () => {
  const pages = ['README.md', 'CONTRIBUTING.md', ...filesIn('docs', '.md')]

  function anchorsOf(page) {
    const headings = findIn(page, /^#+ (.*)/gm).map((heading) => heading.toLowerCase())
    return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'))
  }

  function leadsSomewhere(page, link) {
    const [file, anchor] = link.split('#')
    const target = file ? join(dirname(page), file) : page
    if (!existsSync(join(projectRoot, target))) return false
    return anchor === undefined || anchorsOf(target).includes(anchor)
  }

  test('has every export in the API reference', () => {
    const reference = read('docs/api.md')
    expect(Object.keys(api).filter((name) => !reference.includes(`\`${name}`))).toEqual([])
  })

  test('has a command reference that matches the declarations: "npm run docs" rewrites it', () => {
    expect(read('docs/cli.md')).toBe(referencePage())
  })

  test.each(pages)('has no link in %s that leads nowhere', (page) => {
    const links = findIn(page, /\]\((?!http)([^)]+)\)/g)
    expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([])
  })
})
