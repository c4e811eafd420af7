// Files that a careless reader gets wrong. Each is written into a folder of its own.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { fixture } from '../helpers/files.js'
import { writeQuery } from '../io/samples.js'

const HEADER = 'user,item,count\n'
const rowsAs = (columns, ...rows) => ({ query: `FROM (VALUES ${rows}) t(${columns})` })
const plays = (...rows) => rowsAs('"user", item, count', ...rows)
const delta = (name) => ({ copyOf: fixture(`delta/${name}`) })

/**
 * `files` maps names to text, to a query for Parquet, or to a folder to copy. `read` is what is
 * named, unless that is the first file. Where `refusal` is given, the cluster must fail with it;
 * otherwise it must have the local reader's rows. `onMllib` asks the same of --engine spark, or
 * is its own refusal.
 */
export const AWKWARD = {
  'line breaks and quotes within quotes, after a byte-order mark and an unnamed column': {
    files: {
      'a.csv':
        '\ufeff,user,item,count,note\r\n0,007,"a\nb",1,"x,\r\ny,5,z"\r\n' +
        '1,7,"say ""hi""",2.5,\r\n2,"\'@bob"," c ",3,5" disk\r\n',
    },
    onMllib: true,
  },
  'a field too many': {
    files: { 'a.csv': `${HEADER}u,i,1\nv,j,2,extra\nw,k,3\n` },
    refusal: /a\.csv, row 2: the row has 4 fields where 3 are expected/,
    onMllib: /1 row with .*wrong number of fields/,
  },
  'uneven, blank and bad rows that may be skipped, and the header again': {
    files: {
      'a.csv':
        'user,item,count,note\nu, i ,1,a\nv,j,2,b,extra\n\n,,,\nw,k,3\nx,l,4,c,,\n' +
        'user,item,count,note\ny,m\nz,n,1d,e\n"Weird Al" Y,o,6,f\n',
    },
    options: { skipInvalid: true },
    onMllib: true,
  },
  'ids that differ only in spaces': {
    files: { 'a.csv': `${HEADER}u,i,1\nu ,j,2\n` },
    refusal: /differ only in the spaces/,
    onMllib: true,
  },
  'semicolons, decimal commas, dates with the day first, totals and Windows-1252': {
    files: {
      'a.csv': Buffer.from(
        'customer;product;quantity;date\nZoë;i;1,5;13/02/2024\nv;j;1.200;01/02/2024\nTotal;;1201,5;\n',
        'latin1',
      ),
    },
    options: { encoding: 'latin1' },
    onMllib: /numbers such as 1,5.*spark-read/,
  },
  'tabs and no header, with quotes as text, packed': {
    files: { 'a.tsv.gz': gzipSync('1\t"Heroes"\t5\n1\t"Weird Al" Y\t3\n2\t12" Mix\t4\n') },
  },
  'a header that starts with a tab, as pandas writes its index': {
    files: { 'a.tsv': '\tuser\titem\tcount\n0\tu\ti\t1\n1\tv\tj\t2\n' },
  },
  'text that is not UTF-8': {
    files: { 'a.csv': Buffer.from(`${HEADER}Zoë,i,1\nZoé,i,1\n`, 'latin1') },
    refusal: /not UTF-8.*--encoding/,
  },
  'a title above the header': {
    files: { 'a.csv': `Plays of March\n${HEADER}u,i,1\nv,j,2\n` },
    refusal: /titles, comments or units above its rows/,
  },
  'a quote that is never closed': {
    files: { 'a.csv': `${HEADER}u,i,1\n${'v,j,2\n'.repeat(1000)}w,"k,3\nx,l,4\n` },
    options: { skipInvalid: true },
    refusal: /never closed/,
  },
  'a backslash before a quote': {
    files: { 'a.csv': `${HEADER}u,"a \\"b\\", c",1\n` },
    refusal: /backslash/,
  },
  'parts whose columns are in different orders': {
    files: { 'd/1.csv': `${HEADER}u,i,1\n`, 'd/2.csv': 'item,user,count\nj,v,2\n' },
    read: 'd',
    refusal: /2\.csv does not start with the header of the first file/,
  },
  'CSV in partitions, whose later parts are larger': {
    files: {
      'd/rating=1/part-2.csv': 'user,item\nu,i\n',
      'd/rating=2/part-2.csv': 'user,item\nv,i\nv,j\n',
      'd/rating=10/part-10.csv': 'user,item\nu,i\nw,i\nw,j\n',
      'd/_SUCCESS': '',
    },
    read: 'd',
    onMllib: true,
  },
  'partitions whose names are numbers with zeros before them': {
    files: {
      'item=all/d/user=007/p.parquet': rowsAs('item, count', "('i', 1)"),
      'item=all/d/user=7/p.parquet': rowsAs('item, count', "('i', 2)"),
      'item=all/d/user=a%2Fb/p.parquet': rowsAs('item, count', "('j', 3)"),
    },
    read: 'item=all/d',
    onMllib: true,
  },
  "a pattern that also finds a job's temporary files": {
    files: {
      'd/a b/p[1].parquet': plays("('u', 'i', 1)"),
      'd/_temporary/p[1].parquet': plays("('u', 'i', 1)"),
    },
    read: 'd/*/*.parquet',
  },
  'times in nanoseconds, and ids that are floats and decimals': {
    files: {
      'a.parquet': rowsAs(
        '"user", item, rating, "timestamp"',
        "(17::DOUBLE, 7::DECIMAL(20, 10), 0.7::FLOAT, '2024-03-01 10:00:01.123456'::TIMESTAMP_NS)",
        "(17, 7, 2, '2024-02-01 10:00:00')",
        "(12345678, 7.5, 3, '2024-01-01 00:00:00')",
      ),
    },
    onMllib: true,
  },
  'JSON with long integers, and events that name no item': {
    files: {
      'a.jsonl': [
        '{"event":"start","item":null,"time":"2024-01-01T10:00:00Z","user":"007"}',
        '{"event":"view","item":9007199254740993,"time":"2024-01-01T12:00:00+01:00","user":"007"}',
        '{"event":"purchase","item":"é","time":"2024-01-02T10:00:00Z","user":7}',
      ].join('\n'),
    },
  },
  'a condition on text that is an id, a number and a date': {
    files: {
      'a.csv':
        'user,item,count,day,shop\n007,i,9,2024-3-1,a\n007,j,10,2024-3-1,a\n7,k,10,2024-3-1,a\n' +
        '007,l,10,2024-1-9,a\n007,m,10,2024-3-1,b\n',
    },
    options: { where: `"user" = '007' AND count > 9.5 AND day > '2024-01-10' AND "shop" <> 'b'` },
  },
  "a condition on numbers, one of which is a word that ends in its column's name": {
    files: { 'a.csv': 'user,item,count,n\nu,i,1,5\nv,j,2,unknown\nw,k,3,7\n' },
    options: { where: 'n > 1' },
    refusal: /needs numbers in the column "n", which holds "unknown"/,
  },
  'a Delta table with deleted rows': { files: { d: delta('edited') }, onMllib: true },
  'a Delta table with partitions and a checkpoint': { files: { d: delta('checkpointed') } },
  'a pattern within a Delta table': {
    files: { d: delta('edited') },
    read: 'd/*.parquet',
    refusal: /files of the Delta table/,
  },
  'an Iceberg table': {
    files: { 'd/data/p.parquet': plays("('u', 'i', 1)"), 'd/metadata/v1.metadata.json': '{}' },
    read: 'd/data',
    refusal: /Iceberg table/,
  },
}

/** Writes a case's files, and returns the path to read. */
export async function writeCase(folder, { files, read = Object.keys(files)[0] }) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name)
    mkdirSync(dirname(path), { recursive: true })
    if (content.query) await writeQuery(content.query, path)
    else if (content.copyOf) cpSync(content.copyOf, path, { recursive: true })
    else writeFileSync(path, content)
  }
  return join(folder, read)
}
