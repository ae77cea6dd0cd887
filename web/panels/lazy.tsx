import { signal } from '@preact/signals';
import type { ComponentType } from 'preact';
import { useEffect } from 'preact/hooks';
import { messageOf, problem } from '../state/notices.ts';

/** A component whose code is fetched only when it is first shown. */
export function lazy<Props extends object>(load: () => Promise<ComponentType<Props>>): ComponentType<Props> {
  const loaded = signal<{ Component: ComponentType<Props> } | undefined>(undefined);
  const fetchIt = async (): Promise<void> => {
    try {
      loaded.value ??= { Component: await load() };
    } catch (error) {
      problem.value = `Part of the page could not be fetched (${messageOf(error)}). Reload it to try again.`;
    }
  };
  return (props) => {
    useEffect(() => void fetchIt(), []);
    return loaded.value ? <loaded.value.Component {...props} /> : <p class="faint">Loading…</p>;
  };
}
