import { type Html, html } from '../html.js'
import type { Section } from '../page.js'
import type { RunResults } from '../results.js'

const INIT_NOTE = html`
  <p>With <code>--init</code> the members are fitted again, and the choice of members and the
    ranker come from the saved model, so keep it. Without that flag they are learned anew.</p>`

const LATEST_NOTE = html`
  <p>The saved model has not seen the test rows, which are the latest. Before you serve it, run
    that command with the test data too.</p>`

/** The command that trains the saved model again. */
export function repeatSection(results: RunResults): Section {
  const { trainFlags, winner, isTestLatest } = results
  const usesItems = winner.attributes !== undefined || winner.newItems !== undefined
  const inputs = usesItems ? 'DATA --items ITEMS' : 'DATA'
  const command = `undertone train ${inputs} --out new-model ${trainFlags}`
  const body = html`
    <p>To train the saved model again from the training and validation data, read with the same
      flags as before:</p>
    <pre>${unbroken(command)}</pre>
    ${winner.composition && INIT_NOTE}
    ${isTestLatest && LATEST_NOTE}
    <p class="note">results.json, beside this report, has every trial, the seed and checksums of
      the data.</p>`
  return { id: 'repeating', title: 'Repeating this', body }
}

/** A browser would break a line between the dashes of a flag. */
function unbroken(command: string): Html[] {
  return command.split(' ').map((word) => html`<span>${word}</span> `)
}
