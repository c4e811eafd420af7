// Finding and making elements. Text only ever reaches the page as text nodes, never as HTML.

/** An element that assets/explorer.html is known to have. */
export function byId<Type extends HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type
}

/** What has been typed into a field. */
export function typedIn(id: string): string {
  return byId<HTMLInputElement>(id).value
}

/** A new element with these children. */
export function element(
  tag: string,
  children: readonly (Node | string)[],
  className = '',
): HTMLElement {
  const made = document.createElement(tag)
  made.className = className
  made.append(...children)
  return made
}

/** A button whose label also names its `target`, for those who cannot see the row it is in. */
export function button(text: string, target: string, action: () => void): HTMLElement {
  const made = document.createElement('button')
  made.type = 'button'
  made.textContent = text
  made.ariaLabel = `${text}: ${target}`
  made.addEventListener('click', action)
  return made
}

/** Handles a form on the page itself. */
export function onSubmit(id: string, action: () => void): void {
  byId(id).onsubmit = (event) => {
    event.preventDefault()
    action()
  }
}

/** Shows a panel, and takes the eye and the keyboard to it. */
export function reveal(id: string): void {
  const panel = byId(id)
  panel.hidden = false
  panel.focus({ preventScroll: true })
  panel.scrollIntoView({ block: 'nearest' })
}

/** Replaces the rows of a list. The keyboard keeps its place, though the button there is new. */
export function showRows(id: string, rows: readonly HTMLElement[]): void {
  const list = byId(id)
  const focused = document.activeElement
  const buttonsOf = (row?: Element): HTMLElement[] => [...(row?.querySelectorAll('button') ?? [])]
  const place = [...list.children].findIndex((row) => row.contains(focused))
  const column = buttonsOf(list.children[place]).indexOf(focused as HTMLElement)
  list.replaceChildren(...rows)
  if (place < 0) return
  const buttons = buttonsOf(rows[place] ?? rows.at(-1))
  const successor = buttons[column] ?? buttons[0]
  successor?.focus({ preventScroll: true })
}
