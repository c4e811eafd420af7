// The report's script. The build bundles it with its imports, since the page must hold it inline.
import { MapView } from './map/view.js'

for (const root of document.querySelectorAll<HTMLElement>('.map')) new MapView(root)
