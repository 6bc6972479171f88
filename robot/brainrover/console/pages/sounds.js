// The robot's own tones, played by the page too.

import { $, setText } from "./dom.js";
import { robot } from "./robot.js";

export function startSounds(tones) {
  let audio = null;
  let on = Boolean(robot.status.simulation); // a real robot has its own buzzer
  const label = () => setText($("sounds"), on ? "Turn this page's sounds off" : "Play sounds on this page");
  $("sounds").onclick = () => {
    on = !on;
    label();
  };
  label();
  // A browser allows sound only after the user has done something.
  addEventListener("click", () => (audio ??= new AudioContext()));

  robot.on("sound", ({ sound }) => {
    if (!on || !audio) return;
    const volume = new GainNode(audio, { gain: 0.15 });
    volume.connect(audio.destination);
    let at = audio.currentTime;
    for (const [frequency, seconds] of tones[sound]) {
      if (frequency) {
        const note = new OscillatorNode(audio, { frequency });
        note.connect(volume);
        note.start(at);
        note.stop(at + seconds);
      }
      at += seconds;
    }
  });
}
