// What the pages call each paradigm, and say about it.

export const PARADIGMS = {
  alpha: {
    name: "Eye closure (alpha)",
    calibration: "Open and close your eyes when the tones tell you to. It takes 45 seconds, and the robot makes your model itself.",
    driving: "A code is four 2 s bits, each started by a tone. Eyes closed is 1 and open is 0: forward 1010, reverse 0101, left 1100, right 0011.",
    shared: "At a junction, close your eyes when your way is offered. Close them on the move to pause.",
  },
  imagery: {
    name: "Motor imagery",
    calibration: "Imagine the feeling of each movement without making it. A trial takes 10 seconds. The recording is trained on your laptop.",
    driving: "Imagine a hand until its bar fills, then relax.",
    shared: "At a junction, imagine a hand to point at a way, and the same hand again to take it.",
  },
  p300: {
    name: "Flashing arrows (P300)",
    calibration: "Count the flashes of the marked arrow. A trial takes 11 seconds. The recording is trained on your laptop.",
    driving: "Count the flashes of the arrow that you want. Look at the picture to give no command.",
  },
  hybrid: {
    name: "Hybrid (imagery and P300)",
    calibration: "Follow each cue while eight buttons flash. A trial takes 8 seconds. The recording is trained on your laptop.",
    driving: "Imagine a hand to turn, or your feet to go slowly. Watch Fast to speed up, or Stop to stop.",
  },
};

export const paradigmName = (paradigm) => PARADIGMS[paradigm]?.name ?? paradigm;
export const paradigmPairs = (options) => Object.keys(options.paradigms).map((p) => [p, paradigmName(p)]);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
