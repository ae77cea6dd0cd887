// What can be measured. workloads/index.ts says which workload gives which.

export interface Measure {
  readonly label: string;
  readonly unit?: string;
}

export const MEASURES = {
  seconds: { label: 'Elapsed time', unit: 's' },
  programSeconds: { label: "Program's own time", unit: 's' },
  msPerBlock: { label: 'Time for a block', unit: 'ms' },
  throughput: { label: 'Throughput', unit: 'KB/s' },
  diskReads: { label: 'Disk reads' },
  diskWrites: { label: 'Disk writes' },
  meanSeek: { label: 'Mean seek', unit: 'ms' },
  meanRotation: { label: 'Mean rotational wait', unit: 'ms' },
  meanTransfer: { label: 'Mean time moving data', unit: 'ms' },
  hitRate: { label: 'Cache hits', unit: '%' },
  readAheads: { label: 'Read-aheads' },
  servedAhead: { label: 'Blocks that were read ahead', unit: '%' },
  usedAhead: { label: 'Read-aheads that were used', unit: '%' },
  wasted: { label: 'Read ahead in vain' },
  meanWait: { label: 'Mean wait', unit: 'ms' },
  worstWait: { label: 'Worst wait', unit: 'ms' },
  references: { label: 'References' },
  bestInterleave: { label: 'Best interleave', unit: 'blocks apart' },
  bsdInterleave: { label: "BSD's interleave", unit: 'blocks apart' },
  bsdThroughput: { label: "Throughput at BSD's interleave", unit: 'KB/s' },
  closerThroughput: { label: 'Throughput one closer than the best', unit: 'KB/s' },
  spacing: { label: "From one block's start to the next", unit: 'ms' },
  processorTime: { label: "Processor's time for a block", unit: 'ms' },
  swaps: { label: 'Swaps, in and out' },
  msPerTurn: { label: 'Time for a turn', unit: 'ms' },
  reelHolds: { label: 'A reel holds', unit: 'MB' },
  gap: { label: 'Tape between records', unit: 'in' },
  cuts: { label: 'States examined' },
  damaged: { label: 'Cuts that leave damage', unit: '%' },
  meanLost: { label: 'Finished files lost, mean' },
  worstLost: { label: 'Finished files lost, worst' },
  outcome: { label: 'The program gets' },
  messages: { label: 'Console messages' },
  lines: { label: 'Lines' },
  rate: { label: 'Rate', unit: 'lines/s' },
  user: { label: 'Assembler', unit: '%' },
  system: { label: 'System', unit: '%' },
  diskWait: { label: 'Disk wait', unit: '%' },
} as const satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;
export type Readings = Partial<Record<MeasureName, number | string>>;
