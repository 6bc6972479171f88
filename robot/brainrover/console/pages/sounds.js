// The robot's own tones, played by the page too.

import { $, setText } from "./dom.js";
import { robot } from "./robot.js";

export function startSounds(tones) {
  let audio = null;
  let wanted = Boolean(robot.status.simulation); // a real robot has its own buzzer
  const sounding = () => wanted && audio?.state === "running";
  const show = () => {
    setText($("sounds"), sounding() ? "Sound on" : "Sound off");
    $("sounds").classList.toggle("blocked", wanted && !sounding());
    $("sounds").title = sounding() ? "Turn this page's sounds off" : "Play sounds on this page";
  };
  // iOS suspends the audio for a call, an alarm or a locked screen, and may want a tap to resume it.
  const resume = () => {
    if (wanted && audio && audio.state !== "running") audio.resume().catch(() => {});
    show();
  };
  // A browser allows sound only after the user has done something.
  const allow = () => {
    if (wanted && (!audio || audio.state === "closed")) audio = Object.assign(new AudioContext(), { onstatechange: resume });
    resume();
  };
  $("sounds").onclick = () => {
    wanted = !sounding();
    allow();
  };
  for (const type of ["click", "keydown"]) addEventListener(type, ({ target }) => target !== $("sounds") && allow());
  document.addEventListener("visibilitychange", resume);
  $("sounds").hidden = false;
  show();

  robot.on("sound", ({ sound }) => {
    resume();
    if (sounding()) play(audio, tones[sound]); // a cue that was played late would mislead
  });
}

function play(audio, notes) {
  const volume = new GainNode(audio, { gain: 0.15 });
  volume.connect(audio.destination);
  let at = audio.currentTime;
  for (const [frequency, seconds] of notes) {
    if (frequency) {
      const note = new OscillatorNode(audio, { frequency });
      note.connect(volume);
      note.start(at);
      note.stop(at + seconds);
    }
    at += seconds;
  }
}
