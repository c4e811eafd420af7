import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { FastifyInstance } from 'fastify'
import { PACKAGE_ROOT, packageFile } from '../support/package.js'

const SCRIPTS_FOLDER = 'dist/browser'
const MODULES = readdirSync(join(PACKAGE_ROOT, SCRIPTS_FOLDER, 'explorer'))
const SCRIPTS = ['explorer.js', ...MODULES.map((name) => `explorer/${name}`)]

/** What the page is made of, by URL. Several files under one URL are joined. */
const RESOURCES = {
  '/': { type: 'text/html', files: ['assets/explorer.html'] },
  '/explorer.css': { type: 'text/css', files: ['assets/base.css', 'assets/explorer.css'] },
  ...Object.fromEntries(SCRIPTS.map((name) => [`/${name}`, script(name)])),
}

const HEADERS = {
  'content-security-policy': [
    "default-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
}

/** The URLs of the page's own files, which hold nothing from the model. */
export const EXPLORER_URLS = Object.keys(RESOURCES)

function script(name: string): { type: string; files: string[] } {
  return { type: 'text/javascript', files: [`${SCRIPTS_FOLDER}/${name}`] }
}

/** Serves the page on which to try a model by hand. */
export function addExplorer(app: FastifyInstance): void {
  for (const [url, { type, files }] of Object.entries(RESOURCES)) {
    const content = files.map((file) => packageFile(file)).join('')
    app.get(url, { schema: { hide: true } }, (_request, reply) =>
      reply.type(`${type}; charset=utf-8`).headers(HEADERS).send(content),
    )
  }
}
