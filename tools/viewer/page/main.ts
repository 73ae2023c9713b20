import type { PageData } from "../protocol.js";
import { App } from "./app.js";
import { Details } from "./details.js";
import { byId } from "./dom.js";
import { Filters } from "./filters.js";
import { Header } from "./header.js";
import { LevelsPanel } from "./levels.js";
import { Opener } from "./opener.js";
import { followCommand } from "./sources/command.js";
import { addSplitter } from "./splitter.js";
import { Table } from "./table/table.js";
import { watchTheme } from "./theme.js";
import { addTimelineInput } from "./timeline/input.js";
import { Timeline } from "./timeline/timeline.js";

const data: PageData = JSON.parse(byId("data").textContent);
const app = new App();
const timeline = new Timeline(app);
const table = new Table(app);
// Those that change the layout are drawn before those that measure it.
app.views.push(
  new Header(app),
  new LevelsPanel(app),
  new Filters(app, table),
  new Details(app),
  timeline,
  table,
);
addTimelineInput(app, timeline);
addSplitter();
byId("theme").onclick = watchTheme(() => {
  timeline.invalidate();
  app.redraw();
});

if (data.isLive) followCommand(app, data.title!);
else app.views.push(new Opener(app, data));
