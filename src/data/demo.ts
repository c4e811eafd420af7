import { Random } from '../support/random.js'
import { words } from '../support/words.js'
import type { Interactions } from './interactions.js'
import { type ItemRow, ItemTable } from './item-table.js'
import { generateInteractions, type Naming, type Shape } from './synthetic.js'

const GENRES = words('Ambient Blues Classical Country Electronic Folk Hip-hop Jazz Metal Reggae')
const STYLES = words('early modern live acoustic')
const FIRST_WORDS = words(`
  Amber Autumn Bitter Blue Broken Burning Copper Crooked Distant Dusty Electric Empty Fading
  Falling Frozen Gentle Golden Hidden Hollow Idle Last Little Lonely Lost Midnight Neon Northern
  Paper Quiet Restless Rolling Rusty Secret Silver Sleeping Slow Summer Velvet Wild Winter
`)
const SECOND_WORDS = words(`
  Anchor Avenue Bells Bridge Canyon Carousel Circuit Clouds Compass Desert Echo Ember Engine
  Feather Garden Harbour Highway Horizon Island Lantern Letters Machine Meadow Mirror Moon Morning
  Ocean Orchard Parade Radio Rain River Satellite Shadow Signal Sky Station Thunder Tide Window
`)

/** One track for each title, and one taste for each style of each genre. */
const SHAPE: Shape = {
  users: 2000,
  items: FIRST_WORDS.length * SECOND_WORDS.length,
  rows: 70_000,
  shortestUser: 10,
  longestUser: 300,
  longestItem: 700,
  userSpread: 0.9,
  itemSpread: 1.1,
  tastes: GENRES.length * STYLES.length,
  values: 'counts',
}

const NAMING: Naming = {
  user: (index) => `listener-${serialNumber(index)}`,
  item: (index) => `track-${serialNumber(index)}`,
}

const SERIAL_DIGITS = 4
/** Keeps the order of the titles independent of the plays, which share their seed. */
const TITLE_STREAM = 1

/** Made-up listening data with readable titles and genres. */
export function demoCatalogue(seed: number): { plays: Interactions; tracks: ItemTable } {
  const titles = FIRST_WORDS.flatMap((first) => SECOND_WORDS.map((second) => `${first} ${second}`))
  new Random(seed, TITLE_STREAM).shuffle(titles)
  return {
    plays: generateInteractions(SHAPE, NAMING, seed),
    tracks: ItemTable.from(titles.map(describeTrack)),
  }
}

/** The genre and style spell out the track's taste, so they predict who plays it. */
function describeTrack(title: string, index: number): ItemRow {
  const taste = index % SHAPE.tastes
  return {
    item: NAMING.item(index),
    title,
    genre: GENRES[taste % GENRES.length],
    style: STYLES[Math.floor(taste / GENRES.length)],
  }
}

function serialNumber(index: number): string {
  return String(index + 1).padStart(SERIAL_DIGITS, '0')
}
