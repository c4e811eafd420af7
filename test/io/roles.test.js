import { describe, expect, test } from 'vitest'
import { readInteractions } from '../../src/index.js'
import { findRoles } from '../../src/io/read/roles.js'
import { listener } from '../helpers/data.js'
import { EXPORTS, SPARSE_ORDERS } from './exports.js'
import { readTuples, scratchFiles } from './samples.js'

const { save, read } = scratchFiles()

/** The name of the column in each role, for an object of names and their cells. */
function rolesOf(cellsByName, given = {}) {
  const columns = Object.keys(cellsByName).map((name) => ({ name }))
  const table = { label: 'log', columns, hasHeader: true }
  const roles = findRoles(table, given, ({ name }) => cellsByName[name])
  return Object.fromEntries(Object.entries(roles).map(([role, column]) => [role, column?.name]))
}

/** All that reading this content says: its notices, and its error if it fails. */
async function messagesOf(content, options) {
  const heard = listener()
  const failure = await read(content, { ...options, ...heard.options }).then(() => '', String)
  return `${heard.text()}\n${failure}`
}

const IDS = ['1', '2']
const PAIR = { user: IDS, item: IDS }
const DAYS = ['2024-01-01', '2024-01-02']
const LATER_DAYS = ['2024-02-01', '2024-02-02']

describe('an export', () => {
  const all = Object.entries(EXPORTS)

  test.each(all)('shaped like %s gives its rows', async (_, { content, options, rows }) => {
    const data = await readInteractions(save(content), options)
    const expected = rows.map(([user, item, value, time, event]) => ({
      user,
      item,
      value,
      time,
      event,
    }))
    expect([...data]).toEqual(expected)
  })

  test.each(all.filter(([, { flag }]) => flag))(
    'shaped like %s names the flag that it needs',
    async (_, { content, flag }) => {
      expect(await messagesOf(content)).toContain(flag)
    },
  )

  test('of orders keeps all the lines of an order that --where asks for', async () => {
    const rows = await read(SPARSE_ORDERS, { where: `"Financial Status" = 'paid'` })
    expect(rows.map(([, item]) => item)).toEqual(['MUG-1', 'TEA-2'])
  })

  test("of orders never gives a guest's order to the customer above", async () => {
    const content = 'order,email,sku\n1,ann,a\n1,,b\n2,,c\n3,bo,d\n'
    await expect(read(content)).rejects.toThrow('line 4: the id in column "email" is empty')
  })

  test('of events says which kinds it left out for having no item', async () => {
    expect(await messagesOf(EXPORTS["GA4's events"].content)).toMatch(/2 rows.*"page_view"/)
  })

  test('of events is refused where a kind that has items lacks one', async () => {
    const reading = read('user,item,event\nu,a,view\nu,,view\n')
    await expect(reading).rejects.toThrow('line 3: the id in column "item" is empty')
  })
})

describe('the words in a name', () => {
  test.each([
    'user_pseudo_id',
    'Customer Email',
    'fullVisitorId',
    'id_customer',
    'Buyer No.',
    'Email (Billing)',
  ])('make %s the user', (name) => expect(rolesOf({ [name]: IDS, item: IDS }).user).toBe(name))

  test.each([
    'Lineitem sku',
    'game-title',
    'artist_id:token',
    'productcode',
    'track_uri',
    'PROD_CD',
    'itemDescription',
  ])('make %s the item', (name) => expect(rolesOf({ user: IDS, [name]: IDS }).item).toBe(name))

  test.each([
    'Hours',
    'Lineitem quantity',
    'hours_played',
    'click_count',
    'star_rating',
    'Quantity (- Refund)',
    'Items purchased',
    'my_score',
  ])('make %s the value', (name) => expect(rolesOf({ ...PAIR, [name]: IDS }).value).toBe(name))

  test.each(['Order Date', 'InvoiceDate', 'event_timestamp', 'purchased_at', 'orderdate'])(
    'make %s the time',
    (name) => expect(rolesOf({ ...PAIR, [name]: DAYS }).time).toBe(name),
  )

  test.each([
    ['average_rating', IDS],
    ['page_count', IDS],
    ['Rating (average)', IDS],
    ['Tax 1 Value', IDS],
    ['birth_date', DAYS],
    ['release date', DAYS],
    ['delivery_time', IDS],
    ['Hours', ['9 to 5', '8 to 4']],
    ['Action', ['0', '1']],
  ])('give %s no role where it holds %j', (name, cells) => {
    expect(Object.values(rolesOf({ ...PAIR, [name]: cells }))).not.toContain(name)
  })

  test.each(['user_agent', 'is_new_user', 'customer_city'])('do not make %s the user', (name) => {
    expect(() => rolesOf({ [name]: IDS, item: IDS })).toThrow('--user-column')
  })

  test('decide alone where the content is unknown', () => {
    const roles = rolesOf({
      user_pseudo_id: undefined,
      item_sku: undefined,
      'Order Date': undefined,
    })
    expect(roles).toEqual({ user: 'user_pseudo_id', item: 'item_sku', time: 'Order Date' })
  })
})

describe('of two columns for one role', () => {
  test('a usual name wins', () => {
    expect(rolesOf({ ...PAIR, order_quantity: IDS, rating: IDS }).value).toBe('rating')
  })

  test('an id wins over a name', () => {
    expect(rolesOf({ user: IDS, product_name: IDS, product_code: IDS }).item).toBe('product_code')
  })

  test('a user wins over a session', () => {
    expect(rolesOf({ session_id: IDS, user_pseudo_id: IDS, item: IDS }).user).toBe('user_pseudo_id')
  })

  test('the order wins over its shipping', () => {
    expect(rolesOf({ ...PAIR, 'Ship Date': LATER_DAYS, 'Order Date': DAYS }).time).toBe(
      'Order Date',
    )
  })

  test('a date wins over a time of day', () => {
    expect(rolesOf({ ...PAIR, Time: ['10:00', '11:30'], Date: DAYS }).time).toBe('Date')
  })

  test('neither wins where they are close, until the flag names one', () => {
    const table = { ...PAIR, view_date: DAYS, click_date: LATER_DAYS }
    expect(() => rolesOf(table)).toThrow(/"view_date" or "click_date".*--time-column/)
    expect(rolesOf(table, { timeColumn: 'click_date' }).time).toBe('click_date')
  })
})

describe('an unused column', () => {
  test.each([
    ['birthday', '13.02.2024', /warning: .*position.*"birthday".*--time-column/],
    ['amount', '12.5', /counts 1.*"amount".*--value-column/],
    ['what', 'purchase', /"what".*--event-column/],
  ])('%s that holds %s is named, with its flag', async (name, cell, message) => {
    expect(await messagesOf(`user,item,${name}\nu,i,${cell}\n`)).toMatch(message)
  })

  test('is not named once its role is declined', async () => {
    const messages = await messagesOf('user,item,Datum\nu,i,13.02.2024\n', { timeColumn: 'none' })
    expect(messages).not.toContain('--time-column')
  })
})

describe('with no header', () => {
  test('far more items than users bring a warning', async () => {
    expect(await messagesOf('1,7\n1,8\n1,9\n')).toMatch(
      /warning: .*3 items, 1 user.*--user-column 2/,
    )
  })

  test('small numbers after the value are the time', async () => {
    expect(await read('1,10,5,3\n1,11,4,4\n')).toEqual([
      ['1', '10', 5, 3000],
      ['1', '11', 4, 4000],
    ])
  })

  test('dates where the item would be are refused, with the columns that could be it', async () => {
    const reading = read('1,2024-02-13,7,30\n2,2024-02-14,8,31\n')
    await expect(reading).rejects.toThrow('--item-column: column 3 holds "7", column 4 holds "30"')
  })

  test('words where the value would be are refused with its flag', async () => {
    const messages = await messagesOf('1,7,red,2\n1,8,blue,3\n2,7,blue,1\n')
    expect(messages).toContain('--value-column')
    expect(messages).not.toContain('--skip-invalid')
  })
})

describe('several files', () => {
  test('with one header get the roles of the first', async () => {
    const files = [save('user,item,Hours\nu,a,2\n'), save('user,item,Hours\nu,b,some\n')]
    await expect(readTuples(files)).rejects.toThrow('"some" in column "Hours"')
  })

  test('of which only some have times bring a warning', async () => {
    const heard = listener()
    await readTuples([save('user,item,time\nu,a,5\n'), save('user,item\nu,b\n')], heard.options)
    expect(heard.text()).toMatch(/warning: .*has no time column/)
  })
})

test("a product's name is no order number, so a row with no user gets none", async () => {
  const content = 'user_id,item_id,name\na,1,Tea\n,1,Tea\nb,2,Mug\n'
  await expect(read(content)).rejects.toThrow('line 3: the id in column "user_id" is empty')
})

describe('a column that may have been overlooked is named', () => {
  test.each([
    [
      "a spreadsheet's day numbers under any name",
      'user,item,booked\nann,tea,45292\nbob,jam,45301\n',
      /the time may be in .*booked/,
    ],
    [
      'a date in parts',
      'user,item,order_year,order_month,order_day\nann,tea,2024,1,5\nbob,jam,2024,2,9\n',
      /split over .*order_year.*order_month.*order_day/,
    ],
    [
      'further numbers in a file with no header',
      '1,10,7,901,5,2013-05-01\n1,11,7,902,4,2013-05-02\n2,10,7,903,3,2013-06-01\n',
      /taken for the value, but it may be in .*--value-column/,
    ],
  ])('%s', async (_, content, message) => {
    expect(await messagesOf(content)).toMatch(message)
  })

  test('but not the year of a film', async () => {
    expect(await messagesOf('user,item,year\nann,up,2009\nbob,jaws,1975\n')).not.toMatch(/time/)
  })
})
