# Used only for a name or glob that matches none of the user's lists.
animal: [fox, owl, otter, heron, red panda, wolf, hare, tortoise, stag, raven, octopus, tiger, hedgehog, kingfisher,
  snow leopard, whale, chameleon, badger, horse, cat, dog, elephant, flamingo, bumblebee]
color: [red, orange, yellow, green, blue, violet, pink, brown, black, white, grey, teal, crimson, amber, indigo, ochre,
  turquoise, gold, silver, ivory]
flower: [poppy, sunflower, tulip, orchid, peony, iris, lotus, foxglove, magnolia, cornflower, dahlia, snowdrop]
food: [a bowl of ramen, a lemon tart, a loaf of rye bread, a plate of dumplings, a ripe fig, a stack of pancakes,
  a pot of curry, a wedge of cheese, a basket of apples, a cup of cocoa]
lighting: [golden hour light, soft window light, moonlight, candlelight, neon light, overcast light, harsh noon sun,
  backlighting, studio lighting, dappled sunlight, firelight, blue hour light]
material: [glass, brass, marble, oak, porcelain, felt, paper, rusted iron, jade, wicker, ice, velvet, clay, chrome]
medium: [oil painting, watercolour, gouache, charcoal drawing, ink sketch, linocut, woodblock print, pastel drawing,
  photograph, pixel art, 3D render, stained glass, paper collage, embroidery]
mood: [serene, joyful, eerie, melancholy, playful, solemn, dreamlike, tense, cosy, triumphant]
person: [an old fisherman, a young violinist, a beekeeper, an astronaut, a street cook, a librarian, a blacksmith,
  a mountain guide, a ballet dancer, a clockmaker, a knight, a gardener]
place: [a pine forest, a harbour, a desert canyon, a night market, a mountain lake, an old library, a rooftop garden,
  a railway station, a coral reef, a ruined abbey, a wheat field, a glacier, a greenhouse, a narrow alley]
season: [spring, summer, autumn, winter]
shot: [close-up, portrait, wide shot, aerial view, low angle, macro shot, side view, isometric view]
style: [art nouveau, art deco, impressionism, ukiyo-e, cubism, surrealism, pop art, baroque, minimalism, folk art,
  steampunk, film noir, storybook illustration, travel poster]
time: [at dawn, in the morning, at noon, in the afternoon, at sunset, at dusk, at midnight]
weather: [in fog, in the rain, in falling snow, in a thunderstorm, under a clear sky, in a gale, under low clouds]
scene:
  - "__color__ __animal__ in __place__ __time__"
  - "__person__ in __place__ __weather__"
  - "__flower__ made of __material__, __lighting__"
