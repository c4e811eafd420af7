import { familySync, MUSL } from 'detect-libc'

/** What machine code must be built for to run here, such as `darwin-arm64` or `linux-x64-musl`. */
export function platformName(): string {
  const name = `${process.platform}-${process.arch}`
  if (process.platform !== 'linux') return name
  return `${name}-${familySync() === MUSL ? 'musl' : 'glibc'}`
}
