// What the shop of the demo sells.
import type { Random } from '../support/random.js'
import { words } from '../support/words.js'

/** A group of goods that are bought together. */
export interface Aisle {
  readonly name: string
  /** In the order in which people tend to buy them. */
  readonly goods: readonly string[]
  /** Whether its goods get used up, and so are bought again. */
  readonly isStaple?: boolean
  /** The day of the year on which it sells best, if it has a season. */
  readonly peakDay?: number
}

/** One kind of goods, of one brand. `aisle`, `good` and `brand` are positions in their lists. */
export interface Product {
  readonly id: string
  readonly title: string
  readonly aisle: number
  readonly good: number
  readonly brand: number
}

function goods(text: string): string[] {
  return text.split(', ')
}

/** Every aisle has the same number of goods. */
export const AISLES: readonly Aisle[] = [
  {
    name: 'Breakfast',
    goods: goods('Coffee, Oat Milk, Granola, Honey, Green Tea, Marmalade'),
    isStaple: true,
  },
  {
    name: 'Pantry',
    goods: goods('Pasta, Passata, Olive Oil, Rice, Lentils, Sea Salt'),
    isStaple: true,
  },
  {
    name: 'Bathroom',
    goods: goods('Shampoo, Conditioner, Soap, Toothpaste, Razors, Hand Cream'),
    isStaple: true,
  },
  {
    name: 'Pets',
    goods: goods('Dog Food, Dog Treats, Chew Sticks, Cat Food, Cat Litter, Bird Seed'),
    isStaple: true,
  },
  { name: 'Kitchen', goods: goods('Skillet, Spatula, Chef Knife, Whetstone, Stockpot, Ladle') },
  { name: 'Office', goods: goods('Desk, Desk Chair, Desk Lamp, Notebook, Fountain Pen, Ink') },
  {
    name: 'Garden',
    goods: goods('Planter, Compost, Tomato Seeds, Trowel, Watering Can, Shears'),
    peakDay: 110,
  },
  {
    name: 'Camping',
    goods: goods('Tent, Sleeping Bag, Camp Mat, Stove, Lantern, Cool Box'),
    peakDay: 195,
  },
  {
    name: 'Winter',
    goods: goods('Parka, Snow Boots, Wool Socks, Gloves, Scarf, Flask'),
    peakDay: 15,
  },
  {
    name: 'Gifts',
    goods: goods('Jigsaw, Board Game, Candle, Chocolates, Gift Wrap, Ribbon'),
    peakDay: 345,
  },
]

/** Each sells every kind of goods. */
export const BRANDS = words(
  'Alder Bramble Cobalt Driftwood Fennel Juniper Larch Marigold Pebble Wren',
)

const ID_DIGITS = 4

/** Every product, by aisle, good and brand. The ids are in random order, and tell nothing. */
export function stockShelves(random: Random): Product[][][] {
  const numbers = random.permutation(AISLES.length * AISLES[0].goods.length * BRANDS.length)
  let stocked = 0
  const productOf = (aisle: number, good: number, brand: number): Product => {
    const id = `sku-${String(numbers[stocked++] + 1).padStart(ID_DIGITS, '0')}`
    return { id, title: `${BRANDS[brand]} ${AISLES[aisle].goods[good]}`, aisle, good, brand }
  }
  return AISLES.map((own, aisle) =>
    own.goods.map((_, good) => BRANDS.map((_name, brand) => productOf(aisle, good, brand))),
  )
}
