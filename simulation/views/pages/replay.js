// A replay plays the one film that it carries.

const player = await Player.open()
player.load(DATA.film, 0)
