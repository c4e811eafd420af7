/**
 * Keeps what `make` derives from an array for as long as that array lives. A server asks with the
 * same few lists of candidates again and again, and each would otherwise cost a sort of them all.
 */
export function onceForEach<Key extends object, Value>(
  make: (key: Key) => Value,
): (key: Key) => Value {
  const made = new WeakMap<Key, Value>()
  return (key) => {
    const value = made.get(key) ?? make(key)
    made.set(key, value)
    return value
  }
}
