// The simulated world: what is going on, its map, and playing its wearer.

import { addCard, mayDrive } from "../cards.js";
import { $, element, hasKeyboard, mark, setChildren, setText, whileHeld } from "../dom.js";
import { armByEeg } from "../drive.js";
import { drawMap, mapKey } from "../map.js";
import { robot } from "../robot.js";
import { PARADIGMS } from "../words.js";

const STATES = {
  rest: "rests", open: "rests", closed: "has their eyes closed",
  left: "imagines the left hand", right: "imagines the right hand", feet: "imagines the feet",
};

const play = (fields) => robot.act("play", { state: "rest", ...fields });
const begin = async (state) => (await play({ state })) && !robot.status.armed && armByEeg();

export default function () {
  addCard({
    slot: "drive-side",
    id: "simulation",
    title: "Simulation",
    order: -1,
    children: [
      element("div", { id: "roles", className: "row" },
        element("button", { id: "watch", onclick: () => begin(null) }, "Watch the wearer"),
        element("button", { id: "play", onclick: () => begin("rest") }, "Play the wearer")),
      element("canvas", { id: "map", role: "img", ariaLabel: "Map of the simulated world" }),
      element("ul", { id: "key", className: "hint", ariaLabel: "Key to the map" }),
      element("p", { id: "wearer-doing" }),
    ],
    shown: ({ simulation }) => simulation,
    enabled: mayDrive,
    draw: (status) => {
      showIntro(status);
      showWearer(status);
      showKeys(status);
      if ($("map").offsetParent) drawMap($("map"), status.simulation);
      setChildren($("key"), mapKey(status.simulation), ([sign, colour, word]) => {
        const sample = element("span", { ariaHidden: "true" }, `${sign} `);
        sample.style.color = colour;
        return element("li", {}, sample, word);
      });
    },
  });
}

/** For a stranger, until someone takes the controls. */
function showIntro({ simulation, armed, driver, settings, model }) {
  $("intro").hidden = !simulation.wearer || !model || Boolean(driver) || simulation.wearer.played;
  const job = simulation.things.length ? `to fetch the ${settings.colour} object` : "to its goal";
  setText($("intro"), armed
    ? `A simulated person is steering a simulated robot ${job}, by brain signals alone. This is its camera. To steer it yourself, press “Play the wearer”, by the map.`
    : "This robot and its wearer are simulated. Press “Drive by EEG” to watch them steer by brain signals alone, or “Drive by hand”.");
}

function showWearer({ simulation: { wearer, collisions, succeeded } }) {
  $("roles").hidden = !wearer;
  let doing = "";
  if (wearer) {
    mark($("watch"), "aria-pressed", !wearer.played);
    mark($("play"), "aria-pressed", wearer.played);
    const act = wearer.gaze ? `watches ${wearer.gaze}` : (STATES[wearer.state] ?? `does ${wearer.state}`);
    const want = wearer.want === "switch" ? ", to give the signal" : `, and wants ${wearer.want}`;
    doing = `The wearer ${act}${wearer.want ? want : ""}. `;
  }
  const outcome = { true: "Done!", false: "It did not make it." }[succeeded] ?? "";
  setText($("wearer-doing"), `${doing}Collisions: ${collisions}. ${outcome}`);
}

/** They stand with the other driving controls. */
function showKeys(status) {
  const { simulation, model, mode, calibration } = status;
  $("states").hidden = !simulation.wearer?.played || !mayDrive(status) || (mode ?? "eeg") !== "eeg" || Boolean(calibration);
  const keys = (PARADIGMS[model?.paradigm]?.keys ?? []).map((key) => [hasKeyboard(), ...key]);
  setChildren($("states"), keys, ([keyboard, key, label, state, gaze]) => {
    const button = element("button", {}, `${label} (hold${keyboard ? ` ${key}` : ""})`);
    whileHeld(button, key, (down) => play(down ? { state, gaze } : {}));
    return button;
  });
}
