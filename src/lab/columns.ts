// How a parameter or a measure is headed in a table or a chart.
import { MEASURES, type Measure, type MeasureName } from './measures.ts';
import { PARAMETERS, type Parameter, type ParameterName } from './parameters.ts';

export interface Column {
  readonly name: string;
  readonly label: string;
  readonly unit?: string;
}

export function columnNamed(name: string): Column {
  const known: Measure | Parameter | undefined = MEASURES[name as MeasureName] ?? PARAMETERS[name as ParameterName];
  return { name, label: known?.label ?? name[0].toUpperCase() + name.slice(1), unit: known?.unit };
}

export const heading = ({ label, unit }: Column): string => (unit ? `${label} (${unit})` : label);
