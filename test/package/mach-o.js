// Reads as much of a 64-bit macOS library as tells whether it can load. The names are loader.h's.
const HEADER = { cputype: 4, ncmds: 16, size: 32 }
const ARCHES = { 16777223: 'x64', 16777228: 'arm64' }
const LC = { SYMTAB: 0x2, LOAD_DYLIB: 0xc, CODE_SIGNATURE: 0x1d, BUILD_VERSION: 0x32 }
/** Places within commands of several kinds. */
const FIELD = { cmdsize: 4, name: 8, minos: 12, symoff: 8, nsyms: 12, stroff: 16 }
/** An entry of the symbol table. The ordinal is that of the library that has the symbol. */
const NLIST = { type: 4, ordinal: 7, size: 16 }
const N_TYPE = { undefined: 0x01, exported: 0x0f }
const FIRST_LIBRARY = 1

function textAt(bytes, start) {
  return bytes.toString('utf8', start, bytes.indexOf(0, start))
}

function commandsOf(file) {
  const commands = []
  let rest = file.subarray(HEADER.size)
  while (commands.length < file.readUInt32LE(HEADER.ncmds)) {
    commands.push(rest)
    rest = rest.subarray(rest.readUInt32LE(FIELD.cmdsize))
  }
  return commands
}

function symbolsOf(file, table) {
  return Array.from({ length: table.readUInt32LE(FIELD.nsyms) }, (_, at) => {
    const entry = file.subarray(table.readUInt32LE(FIELD.symoff) + at * NLIST.size)
    const name = textAt(file, table.readUInt32LE(FIELD.stroff) + entry.readUInt32LE())
    return { name, type: entry[NLIST.type], ordinal: entry[NLIST.ordinal] }
  })
}

/** Its processor, its oldest macOS, the libraries and symbols that it needs, and what it offers. */
export function readMachO(file) {
  const ofKind = (kind) => commandsOf(file).filter((command) => command.readUInt32LE() === kind)
  const [version] = ofKind(LC.BUILD_VERSION)
  const [_patch, minor, major] = version.subarray(FIELD.minos)
  const symbols = symbolsOf(file, ofKind(LC.SYMTAB)[0])
  const namesOf = (isWanted) => symbols.filter(isWanted).map(({ name }) => name)
  return {
    arch: ARCHES[file.readUInt32LE(HEADER.cputype)],
    oldest: `${major}.${minor}`,
    isSigned: ofKind(LC.CODE_SIGNATURE).length > 0,
    libraries: ofKind(LC.LOAD_DYLIB).map((load) => textAt(load, load.readUInt32LE(FIELD.name))),
    exported: namesOf(({ type }) => type === N_TYPE.exported),
    leftToProgram: namesOf(
      ({ type, ordinal }) => type === N_TYPE.undefined && ordinal !== FIRST_LIBRARY,
    ),
  }
}
