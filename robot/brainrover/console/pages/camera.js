// The camera's picture, and teaching the colour to fetch by pointing at it.

import { $, drawing, whileShown } from "./dom.js";
import { robot } from "./robot.js";

const PATIENCE_MS = 3000;
const BRIGHT = 190; // of 255
const MOST_GAIN = 2.5;

export function startCamera() {
  const canvas = $("camera");
  const context = canvas.getContext("2d", { willReadFrequently: true });
  whileShown(canvas, 100, async () => {
    const response = await robot.get("camera.jpg", PATIENCE_MS);
    if (response.status === 200) {
      const picture = await createImageBitmap(await response.blob());
      Object.assign(canvas, { width: picture.width, height: picture.height });
      context.drawImage(picture, 0, 0);
      picture.close();
      canvas.style.filter = `brightness(${gain(context)})`;
    } else {
      const { pen, width, height } = drawing(canvas);
      canvas.style.filter = "";
      pen.textAlign = "center";
      pen.fillText("No picture from the camera", width / 2, height / 2);
    }
  }, [$("picture")]);
  canvas.onclick = ({ offsetX, offsetY }) => {
    if (!$("errand").hidden && !$("teach").matches(":disabled")) teach(canvas, offsetX / canvas.clientWidth, offsetY / canvas.clientHeight);
  };
  $("teach").onclick = () => teach(canvas, 0.5, 0.5);

  return ({ settings }) => {
    $("taught").hidden = settings.colour !== "taught";
  };
}

/** A dim room is shown brighter. The robot, and teaching, go by the picture as it was taken. */
function gain(context) {
  const { data } = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  const levels = [];
  for (let i = 0; i < data.length; i += 4 * 97) levels.push(Math.max(data[i], data[i + 1], data[i + 2]));
  const bright = levels.sort((a, b) => a - b)[Math.floor(levels.length * 0.9)];
  return Math.min(MOST_GAIN, Math.max(1, BRIGHT / bright)).toFixed(1);
}

/** Shows the colour that was learned, since a stray tap teaches the colour of a wall just as well. */
async function teach(canvas, x, y) {
  const point = [x * (canvas.width - 1), y * (canvas.height - 1)].map(Math.round);
  const [red, green, blue] = canvas.getContext("2d").getImageData(...point, 1, 1).data;
  if (!(await robot.act("teach", { x, y }))) return;
  $("swatch").hidden = false;
  $("swatch").style.filter = canvas.style.filter;
  $("swatch").style.background = `rgb(${red} ${green} ${blue})`;
  await robot.until(() => !$("taught").hidden, 1000);
  $("taught").scrollIntoView({ block: "nearest" });
}
