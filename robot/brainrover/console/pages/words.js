// What the pages know of each paradigm, as the robot describes it.

export const PARADIGMS = {};

export const paradigmName = (paradigm) => PARADIGMS[paradigm]?.title || paradigm;
export const paradigmPairs = () => Object.keys(PARADIGMS).map((p) => [p, paradigmName(p)]);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
