// Starts the console. Every part draws itself from the robot's one status: see cards.js.

import { startCalibrate } from "./calibrate.js";
import { onStatus } from "./cards.js";
import { clock } from "./clock.js";
import { startDrive } from "./drive.js";
import { display } from "./flasher.js";
import { startHeader } from "./header.js";
import { startLibrary } from "./library.js";
import { startMessages } from "./messages.js";
import { startPresence } from "./presence.js";
import { robot } from "./robot.js";
import { startSetup } from "./setup.js";
import { startSounds } from "./sounds.js";
import { startViews } from "./views.js";
import { PARADIGMS } from "./words.js";

startHeader();
const options = await robot.start();
Object.assign(PARADIGMS, options.paradigms);
for (const start of [startMessages, startSetup, startCalibrate, startDrive, startLibrary]) onStatus(start(options));
const cards = await Promise.all(options.cards.map((name) => import(`./cards/${name}`).catch(reportError)));
for (const card of cards) {
  try {
    card?.default(options);
  } catch (error) {
    reportError(error);
  }
}
startViews();
startSounds(options.tones);
startPresence();
clock.start(() => display.inUse);
