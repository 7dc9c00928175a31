export const STYLE = `
:root{color-scheme:light dark;--page:#f5f6f8;--card:#fff;--ink:#151b2b;--soft:#596277;--rule:#e3e6ed;--chip:#eef1f7;
--main:#3b5bdb;--second:#e8590c;--band:#121a33;--warning:#fff6e0;--warning-ink:#7a4d00}
@media(prefers-color-scheme:dark){:root{--page:#0d111b;--card:#161c2a;--ink:#e8ebf3;--soft:#9aa4ba;--rule:#273044;
--chip:#212a3d;--main:#7c9bff;--second:#ffa35c;--band:#141d38;--warning:#2b2312;--warning-ink:#f3c96b}}
*{box-sizing:border-box;margin:0}
html{-webkit-text-size-adjust:100%;scroll-padding-top:40px}
body{background:var(--page);color:var(--ink);overflow-wrap:anywhere;
font:15px/1.5 Inter,system-ui,-apple-system,"Segoe UI",Roboto,sans-serif}
header>div,nav>div,main,footer{width:100%;max-width:1120px;margin:auto;padding:0 clamp(12px,3vw,28px)}

header{background:var(--band);color:#fff;padding:28px 0 30px}
.brand{display:flex;align-items:center;gap:8px;color:#a9bcff;font-size:14px;font-weight:600}
.brand svg{width:18px;fill:#ffa35c}
.brand path{fill:none;stroke:#a9bcff;stroke-width:2}
h1{margin-top:12px;font-size:clamp(24px,4.5vw,38px);line-height:1.15;letter-spacing:-.02em}
.about{margin-top:6px;color:#aab4cf;font-size:14px}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(150px,1fr));gap:20px 14px;margin-top:26px}
.tiles div{border-left:2px solid #33416e;padding-left:12px}
.tiles dt,.tiles .note{color:#aab4cf;font-size:13px;font-weight:400;letter-spacing:0}
.tiles dd{font-size:25px;font-weight:600;line-height:1.3;letter-spacing:-.02em}

nav{position:sticky;top:0;z-index:2;background:var(--card);border-bottom:1px solid var(--rule)}
nav>div{display:flex;gap:24px;overflow-x:auto;white-space:nowrap;scrollbar-width:thin}
nav a{padding:11px 0;color:var(--soft);font-size:14px;font-weight:500;text-decoration:none}
nav a:hover{color:var(--main)}

main{display:grid;grid-template-columns:repeat(2,minmax(0,1fr));column-gap:16px}
aside,section{grid-column:1/-1}
aside{margin-top:28px;padding:14px 18px;border-radius:10px;background:var(--warning)}
.flag{white-space:nowrap}
aside h2{color:var(--warning-ink);font-size:15px}
aside ul{padding-left:18px;font-size:14px}
section{padding-top:38px}
@media(min-width:840px){.half{display:grid;grid-area:span 3/auto;grid-template:subgrid/minmax(0,1fr)}}
.heading{display:flex;flex-wrap:wrap;align-items:baseline;gap:0 12px}
h2{font-size:22px;letter-spacing:-.015em}
.heading span,footer{color:var(--soft);font-size:13px}
.lead{margin-top:2px;color:var(--soft)}
b{color:var(--ink);font-weight:600}
footer{padding-block:40px}

.cards{display:flex;flex-wrap:wrap;gap:16px;margin-top:16px}
.cards:empty{display:none}
.card{display:flex;flex:1 1 380px;flex-direction:column;min-width:0;padding:16px clamp(12px,2vw,20px);
background:var(--card);border:1px solid var(--rule);border-radius:12px;break-inside:avoid}
.wide{flex-basis:100%}
figcaption{margin-bottom:12px}
h3{font-size:15px;font-weight:600}
figcaption p,small,.axis{color:var(--soft);font-size:13px}
small{display:block}

.chart{display:flex;flex:1;flex-direction:column}
.axis{font-size:12px}
.axis.x{text-align:center}
.area{position:relative;flex:1;min-height:190px;margin:14px 14px 26px}
.area>svg{position:absolute;width:100%;height:100%}
.area svg,.cloud svg{overflow:visible}
.area path,.cloud path{vector-effect:non-scaling-stroke}
.area text{fill:var(--soft);font-size:12px;text-anchor:middle}
.area .y{text-anchor:end}
.grid{stroke:var(--rule)}
.base{stroke:var(--soft);stroke-opacity:.6}
.bars{fill:var(--main)}
.bars .marked,.bars :hover{fill:var(--second)}
.dots{stroke:var(--main);stroke-width:7;stroke-linecap:round}
.many{stroke-width:5;stroke-opacity:.6}
.line{fill:none;stroke:var(--main);stroke-width:2;stroke-linejoin:round}
.under{fill:var(--main);opacity:.1}

.ring{width:100%;margin:auto;font-size:12.5px}
.ring path{fill:none;stroke:var(--main);stroke-opacity:var(--chord);stroke-width:.8;pointer-events:none}
.ring circle{fill:var(--second);stroke:transparent;stroke-width:12}
.ring text{fill:var(--soft);cursor:default}
.ring:has(g:hover) path{stroke-opacity:.04}
.ring:has(g:hover) g:hover path{stroke:var(--second);stroke-opacity:1;stroke-width:1.2}
.ring g:hover text{fill:var(--ink)}
.cloud{width:100%;max-width:520px;aspect-ratio:1;margin:auto}
.cloud path{stroke:var(--main);stroke-opacity:.5;stroke-linecap:round}
.cloud path:hover,.cloud .named{stroke:var(--second);stroke-opacity:1}
.named{stroke-width:7;pointer-events:none}
.cloud text{fill:var(--ink);stroke:var(--card);stroke-width:3;paint-order:stroke;font-size:12px;pointer-events:none}
.c0{--tint:var(--main)}.c1{--tint:#f0761f}.c2{--tint:#1ba784}.c3{--tint:#dc4a86}.c4{--tint:#9a62d9}
.c5{--tint:#d9ae16}.c6{--tint:#27aed4}.c7{--tint:#a5683f}.c8{--tint:#82b032}.c9{--tint:#c93434}.rest{--tint:#98a1b3}
.network{width:100%;margin:auto;font-size:12px}
.upright{display:none;max-width:400px}
@media screen and (max-width:800px){.across{display:none}.upright{display:block}}
.network .lines{fill:none;stroke:var(--soft)}
.heads{fill:var(--soft);opacity:.7}
.network circle{fill:var(--tint);stroke:var(--card)}
.network g path{display:none;stroke:var(--tint);stroke-width:1.6;pointer-events:none}
.network g:hover path{display:inline}
.network g:hover circle{stroke:var(--ink)}
.network text{fill:var(--ink);stroke:var(--card);stroke-width:3;stroke-opacity:.85;stroke-linejoin:round;paint-order:stroke;
text-anchor:middle;pointer-events:none}
.network .inside{fill:#fff;stroke:#000;stroke-opacity:.25}
.swatch{display:inline-block;width:10px;height:10px;margin-right:6px;border-radius:50%;background:var(--tint)}
.legend,.groups{padding:0;list-style:none}
.legend{display:flex;flex-wrap:wrap;justify-content:center;gap:2px 16px;margin-top:10px;font-size:13px}
.groups>li{display:flex;flex-wrap:wrap;align-items:center;gap:8px 24px;padding:10px 0;border-top:1px solid var(--rule)}
.groups div{display:flex;flex:1 1 260px;flex-wrap:wrap;align-items:baseline;justify-content:space-between;gap:2px 8px}
.groups h4{font-size:14px;font-weight:600}
.groups span.meter{width:100%;height:5px}
.groups .meter i{background:var(--tint)}
.groups .ids{flex:8 1 380px}
.ids .more{background:none;color:var(--soft)}

.scroll{max-height:740px;overflow:auto}
table{width:100%;border-collapse:collapse}
table,.facts{font-size:14px;font-variant-numeric:tabular-nums}
th,td{padding:6px 0 6px 14px;text-align:right;white-space:nowrap}
th{white-space:normal;overflow-wrap:normal;position:sticky;top:0;background:var(--card);color:var(--soft);font-size:12px;font-weight:500}
td,.facts div+div{border-top:1px solid var(--rule)}
tr>:first-child{padding-left:0;text-align:left}
.text,.digits{white-space:normal}
.text{min-width:9em;text-align:left}
.digits{width:100%;min-width:7em}
td.meter{width:50%}
span.meter{display:flex;height:10px}
.meter i{background:var(--main);border-radius:2px}
.meter i+i{background:var(--second)}
.key{margin-right:10px;white-space:nowrap}
.key::before{content:"";display:inline-block;width:9px;height:9px;margin-right:5px;border-radius:2px;background:var(--main)}
.second::before{background:var(--second)}
.facts div{display:flex;justify-content:space-between;gap:16px;padding:7px 0}
dt{color:var(--soft)}
.facts dt{flex:none;max-width:75%}
.facts dd{text-align:right}
.id{white-space:pre-wrap}
.ids{display:flex;flex-wrap:wrap;gap:6px;padding:0;list-style:none;font-size:13px}
.ids li{padding:2px 9px;border-radius:6px;background:var(--chip)}

@media(max-width:600px){.extra{display:none}th,td{padding-left:10px}.text{min-width:7.5em}td.meter{width:30%}.tiles{grid-template-columns:1fr 1fr}.tiles dd{font-size:22px}}
@media print{nav{display:none}.scroll{max-height:none}body{print-color-adjust:exact}}
`;
