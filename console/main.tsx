import { render } from 'preact';
import { followSignOut, followSignOutPage } from './api';
import { App } from './app';
import { keepFocus } from './keep-focus';
import { returnFromProvider } from './provider';
import { currentSession, joinOtherTab, onSignOutInOtherTab } from './session';

const root = document.getElementById('app') as HTMLElement;
const show = (failure?: Error): void => render(<App failure={failure} />, root);

keepFocus(root);
onSignOutInOtherTab(followSignOut);
for (const name of ['focus', 'pageshow']) addEventListener(name, followSignOutPage);

const returning = returnFromProvider();
if (returning) {
  render(<p class="empty loading">Signing in…</p>, root);
  returning.then(() => show(), show);
} else if (currentSession()) show();
else joinOtherTab().then(() => show());
