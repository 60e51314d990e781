import battery from '../../examples/models/battery.json' with { type: 'json' };
import correlation from '../../examples/models/correlation.json' with { type: 'json' };
import diet from '../../examples/models/diet.json' with { type: 'json' };
import inpainting from '../../examples/models/inpainting.json' with { type: 'json' };
import landing from '../../examples/models/landing.json' with { type: 'json' };
import portfolio from '../../examples/models/portfolio.json' with { type: 'json' };
import transport from '../../examples/models/transport.json' with { type: 'json' };
import trend from '../../examples/models/trend.json' with { type: 'json' };
import rota from '../../examples/models/rota.json' with { type: 'json' };

export const GALLERY: { problem: { label: string }; about: string }[] = [
  {
    problem: rota,
    about:
      'Each worker starts on some day and works five in a row. Many rotas need equally few workers; this asks for the one nearest the present rota.',
  },
  {
    problem: portfolio,
    about:
      'Expected return less risk, with a cap on each holding and on trading. The price of turnover says what more trading would gain.',
  },
  {
    problem: transport,
    about:
      'Three plants supply four towns at the least cost. The price of each town’s demand is the cost of one more unit there.',
  },
  {
    problem: battery,
    about:
      'Buy low and sell high over a day, with losses. The price of the balance is the worth of stored energy, hour by hour.',
  },
  { problem: trend, about: 'A line with few bends through noisy data. Raise lam for fewer bends.' },
  {
    problem: landing,
    about:
      'Come to rest on the pad with the least fuel, and with limited thrust. Rows are the horizontal and the vertical.',
  },
  {
    problem: inpainting,
    about:
      'The zeros of the picture are missing pixels. They are filled in so that it has the least total variation.',
  },
  {
    problem: correlation,
    about:
      'Correlations that were estimated pair by pair need not fit together. This finds the nearest ones that do.',
  },
  {
    problem: diet,
    about:
      'These demands contradict each other. The result names the few that conflict, and the diet that misses them least.',
  },
];
