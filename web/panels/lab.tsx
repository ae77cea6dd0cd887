import type { VNode } from 'preact';
export const Lab = (): VNode => <p />;
