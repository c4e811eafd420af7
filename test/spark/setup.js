// Gives all the files of this folder one cluster, since a cluster is slow to start.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { stopCluster } from '../../dist/spark/local-cluster.js'
import { freePort } from '../helpers/network.js'

/** UNDERTONE_TEST_CLUSTER names a folder `DIR/cluster-PORT`, for a cluster that is kept. */
export default async function setup(project) {
  const keptFolder = process.env.UNDERTONE_TEST_CLUSTER
  if (keptFolder) return project.provide('clusterFolder', keptFolder)

  const dir = mkdtempSync(join(tmpdir(), 'undertone-test-'))
  const port = await freePort()
  project.provide('clusterFolder', join(dir, `cluster-${port}`))
  return async () => {
    await stopCluster({ dir, port })
    rmSync(dir, { recursive: true, force: true })
  }
}
