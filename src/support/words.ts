/** The words of a text, so that a long list of names can be written as a paragraph. */
export function words(text: string): string[] {
  return text.trim().split(/\s+/)
}
