// Starts the page. model.js holds what it shows, and each other module draws one part.

import { startBlame } from "./blame.js";
import { startCommand } from "./command.js";
import { connect } from "./connection.js";
import { startDispatch } from "./dispatch.js";
import { startEffects } from "./effects.js";
import { startFilters } from "./filters.js";
import { startHeader } from "./header.js";
import { startKeys } from "./keys.js";
import { startLinks } from "./link.js";
import { startList } from "./list.js";
import { startScrubber } from "./scrubber.js";
import { startState } from "./state.js";
import { startTabs } from "./tabs.js";
import { startTheme } from "./theme.js";
import { startTimeline } from "./timeline.js";
import { startTransfer } from "./transfer.js";
import { startTravel } from "./travel.js";

startTheme();
startLinks();
startHeader();
startFilters();
startTabs();
startList();
startCommand();
startState();
startBlame();
startEffects();
startDispatch();
startTimeline();
startScrubber();
startTravel();
startTransfer();
startKeys();
connect();
