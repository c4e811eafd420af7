// What is read where names and positions do not settle it, and what is said about that.
import { describe, expect, test } from 'vitest'
import { listener } from '../helpers/data.js'
import { scratchFiles } from './samples.js'

const { read } = scratchFiles()

const DAY = Date.UTC(2024, 1, 13)
const lines = (count, make) => Array.from({ length: count }, (_, at) => `${make(at)}\n`).join('')

/** The rows of some content, and all that reading it says. */
async function hear(content, options) {
  const heard = listener()
  const rows = await read(content, { ...options, ...heard.options })
  return { rows, said: heard.text() }
}

describe('with no header', () => {
  test.for([
    ['an ASIN', 'B00EXAMPL1,reader-1,5', ['reader-1', 'B00EXAMPL1', 5]],
    ['an ISBN before a reviewer', '1384719342,A1READER,5', ['A1READER', '1384719342', 5]],
    ['a padded customer number', '0000000017,tea,5', ['0000000017', 'tea', 5]],
    ['an ASIN before another', 'B00EXAMPL1,B00EXAMPL2,5', ['B00EXAMPL1', 'B00EXAMPL2', 5]],
    ['a date between the ids', 'ann,2024-02-13,tea', ['ann', 'tea', 1, DAY]],
    ['a date and a place', 'ann,2024-02-13,30.25,-97.5,22', ['ann', '22', 1, DAY]],
    ['a date before the ids', '2024-02-13,ann,tea', ['ann', 'tea', 1, DAY]],
    ["the item's name", 'ann,k1,Air,12\nbo,k1,Air,3', ['ann', 'k1', 12]],
    ["the item's name and place", 'ann,k1,Bar,1.5,2.5\nbo,k1,Bar,1.5,2.5', ['ann', 'k1', 1]],
  ])('a row with %s is understood', async ([, content, expected]) => {
    expect((await read(content))[0]).toEqual(expected)
  })

  test('product codes stay the users if a flag says so', async () => {
    expect(await read('B00EXAMPL1,x,5', { userColumn: '1' })).toEqual([['B00EXAMPL1', 'x', 5]])
  })

  test("two columns of numbers after the item's name are refused", async () => {
    await expect(read('ann,k1,Air,12,1\nbo,k1,Air,3,2\n')).rejects.toThrow('--value-column')
  })

  test.for([
    ['an index', lines(30, (at) => `${at},${500 + (at % 7)},${at % 4},2`), 'number the rows'],
    ['baskets of two', 'tea,jam\njam,mug\nmug,tea\ntea,mug\n', '--layout baskets'],
    ['a few lists of two', '0 17 25\n1 25 31\n2 12 17\n', '--layout lists'],
  ])('what may be %s brings a warning', async ([, content, words]) => {
    expect((await hear(content)).said).toMatch(new RegExp(`warning: .*${words}`))
  })

  test('many lists of two from a small catalogue are refused', async () => {
    const content = lines(60, (at) => `${at} ${10 + (at % 9)} ${10 + ((at + 1) % 9)}`)
    await expect(read(content)).rejects.toThrow('--layout lists')
  })

  test('one rating for each user brings no warning', async () => {
    const content = lines(60, (at) => `${at} ${6 + (at % 9)} ${1 + (at % 5)}`)
    expect((await hear(content)).said).not.toContain('warning')
  })
})

describe('with a header', () => {
  test('the only other ids are the items, with a warning', async () => {
    const { rows, said } = await hear('userId,jokeId,rating\n1,7,2\n1,8,3\n2,7,4\n')
    expect(rows[0]).toEqual(['1', '7', 2])
    expect(said).toMatch(/warning: .*"jokeId".*--item-column/)
  })

  test.for([
    ['belong to one user each', 'user,order_id\n1,7\n1,7\n1,8\n2,9\n'],
    ['stand beside other text', 'user,shop_id,Ware\n1,7,tea\n1,8,jam\n2,7,mug\n'],
  ])('other ids that %s are not the items', async ([, content]) => {
    await expect(read(content)).rejects.toThrow('--item-column')
  })

  test('the only dates are the times, with a warning', async () => {
    const { rows, said } = await hear('t_dat,customer_id,article_id\n2024-02-13,ann,07\n')
    expect(rows).toEqual([['ann', '07', 1, DAY]])
    expect(said).toMatch(/warning: .*"t_dat".*--time-column none/)
  })

  test('dates that go with the item are not the times', async () => {
    const content = 'user,item,aired\nann,a,2001-02-13\nbo,a,2001-02-13\nbo,b,1999-01-20\n'
    expect((await read(content))[0]).toEqual(['ann', 'a', 1])
  })

  test('an "Item #" that counts lines gives way to the SKU', async () => {
    const rows = await read('email,Item #,SKU\nann,1,tea\nann,2,mug\nbo,1,jam\n')
    expect(rows.map(([, item]) => item)).toEqual(['tea', 'mug', 'jam'])
  })

  test('an item id that never recurs brings a warning that names one which does', async () => {
    const content = `user,item_id,product_id\n${lines(30, (at) => `${at % 4},${at},${at % 7}`)}`
    expect((await hear(content)).said).toMatch(/warning: .*"product_id".*--item-column/)
  })

  test('users that are mostly NA are refused beside sessions', async () => {
    const reading = read('sessionId,userId,itemId\n1,NA,7\n2,NA,8\n3,5,7\n')
    await expect(reading).rejects.toThrow('"sessionId" or "userId"')
  })

  test('NULL is an id, with a warning', async () => {
    const { rows, said } = await hear('user,item\nNULL,7\n')
    expect(rows).toEqual([['NULL', '7', 1]])
    expect(said).toMatch(/warning: .*"NULL".*--where/)
  })
})

describe('a row about the table', () => {
  const HEADER = 'user,item,plays\n'
  const BODY = 'ann,7,2\nbo,8,3\n'
  const ROWS = [
    ['ann', '7', 2],
    ['bo', '8', 3],
  ]

  test.for(['Total,,5', ',Total,5', 'Grand total,15,5', 'Sum,2,5.0', '(2 rows)'])(
    'such as %s is left out at the end, with a notice',
    async (last) => {
      const { rows, said } = await hear(`${HEADER}${BODY}${last}\n`)
      expect(rows).toEqual(ROWS)
      expect(said).toContain('line 4: left out the row of totals')
    },
  )

  test.for([',,-', ',,h', '(id),(id),(count)', 'text,int,float', '---,---,---', ',,5,Grand total'])(
    'such as %s is left out below the header, with a notice',
    async (first) => {
      const { rows, said } = await hear(`${HEADER}${first}\n${BODY}`)
      expect(rows).toEqual(ROWS)
      expect(said).toContain('below the header')
    },
  )

  test('does not cost the times', async () => {
    const rows = await read('user,item,plays,date\nann,7,2,2024-02-13\nTotal,7,2,\n')
    expect(rows).toEqual([['ann', '7', 2, DAY]])
  })

  test('is no user called Total whose row sums up nothing', async () => {
    expect(await read(`${HEADER}${BODY}Total,7,4\n`)).toEqual([...ROWS, ['Total', '7', 4]])
  })

  test.for([
    ['in the middle', 'ann,7,2\nTotal,,2\nbo,8,3\n', 'line 3'],
    ['with ids of its own', `cy,9,-\n${BODY}`, 'line 2'],
    ['after a bad row', 'ann,7,x\nbo,8,3\ncy,9,1\nTotal,,4\n', 'line 2'],
  ])('%s excuses nothing', async ([, body, line]) => {
    await expect(read(HEADER + body)).rejects.toThrow(line)
  })
})
