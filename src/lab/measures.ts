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
  hitRate: { label: 'Cache hits', unit: '%' },
  readAheads: { label: 'Read-aheads' },
  servedAhead: { label: 'Blocks that were read ahead', unit: '%' },
  usedAhead: { label: 'Read-aheads that were used', unit: '%' },
  wasted: { label: 'Read ahead in vain' },
  meanWait: { label: 'Mean wait', unit: 'ms' },
  worstWait: { label: 'Worst wait', unit: 'ms' },
  references: { label: 'References' },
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
