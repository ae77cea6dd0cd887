import '@xterm/xterm/css/xterm.css';
import './styles/base.css';
import './styles/layout.css';
import './styles/panels.css';
import './styles/path.css';
import { render } from 'preact';
import { App } from './app.tsx';
import { startTour } from './panels/header.tsx';
import { offerRepairs } from './state/library.ts';
import { link } from './state/link.ts';
import { start } from './state/systems.ts';

const root = document.getElementById('app');
if (root) render(<App />, root);
offerRepairs();
if (link.value.tour !== 'off') startTour(link.value.tour);
else start();
