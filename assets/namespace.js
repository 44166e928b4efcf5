// Every script adds its functions to this one object. Dash loads this folder before those in it.
window.caExplorer = {};
