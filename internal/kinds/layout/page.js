export { LayoutScene as default } from "./layout.js";
