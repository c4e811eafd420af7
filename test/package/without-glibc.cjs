// Preloaded into a Node for musl. Packages tell the C library by /usr/bin/ldd, and the host's is
// glibc's. Without it, they ask Node which library it has loaded.
const fs = require('node:fs')

const { openSync } = fs
fs.openSync = (path, ...rest) => openSync(path === '/usr/bin/ldd' ? '/dev/null' : path, ...rest)
