/*! Made from ../src by `npm run build:console`. It includes uPlot, under this licence:

The MIT License (MIT)

Copyright (c) 2022 Leon Sorokin

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the "Software"), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in
all copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN
THE SOFTWARE.
*/
function gn({outcome:e,tool:t}){return e==="allowed"&&t===null?"handshakes":e}var gu=25e3,pl=class extends Error{},Fo="The webmcp-gate console command does not \
answer. If it is suspended, resume it.";async function $o(e,t){let l=AbortSignal.timeout(gu),n=()=>{throw new pl(l.aborted?Fo:"The webmcp-gate console command h\
as stopped. Start it again.")},o=await fetch(e,{...t,signal:l}).catch(n),i=await o.json().catch(n);if(!o.ok)throw new Error(i.detail);return i}function rr(e,{scope:{
agentId:t,tool:l,user:n},seconds:o}){let i=JSON.stringify({agentId:t,tool:l,user:n,seconds:o},(u,f)=>f??void 0);return $o(e,{method:"POST",headers:{"content-typ\
e":"application/json"},body:i})}function ir(e){return $o(`/api/status?minutes=${e}`)}function ar(e){return $o(`/api/refusals?${new URLSearchParams({q:e})}`)}function ur(e){
return rr("/api/check",e)}function cr(e){return rr(`/api/${e.action}`,e)}function dr(e){return e.flatMap(t=>Array.isArray(t)?dr(t):t||[])}function m(e,t,...l){let[n,...o]=e.split("."),i=document.createElement(n);o.length>0&&(i.className=
o.join(" "));for(let[u,f]of Object.entries(t))i.setAttribute(u,f);return i.append(...dr(l)),i}function Oe(e){return document.getElementById(e)}function Ie(e,...t){
return m("div.empty",{},m("strong",{},e),m("p",{},t))}function wt(e,t,l,n){let o=t.slice(l);return[m(e,{},t.slice(0,l)),o.length>0&&m("details",{},m("summary",{},
n(o.length)),m(e,{},o))]}function ce(e,...t){pr(Oe(e),m("div",{},t))}function fr(e){return e instanceof HTMLElement?`${e.nodeName} ${e.dataset.key??""}`:e.nodeName}
function pr(e,t){let l=Map.groupBy(e.childNodes,fr),n=Array.from(t.childNodes,o=>{let i=l.get(fr(o))?.shift();return i&&bu(i,o),i??o});for(let o of[...l.values()].
flat())o.remove();n.forEach((o,i)=>{e.childNodes[i]!==o&&e.insertBefore(o,e.childNodes[i]??null)})}function bu(e,t){if(!(e instanceof Element&&t instanceof Element)){
e.nodeValue!==t.nodeValue&&(e.nodeValue=t.nodeValue);return}for(let l of e.getAttributeNames())l!=="open"&&!t.hasAttribute(l)&&e.removeAttribute(l);for(let{name:l,
value:n}of t.attributes)e.getAttribute(l)!==n&&e.setAttribute(l,n);pr(e,t)}var Bl,Bo;for(let e of["pointermove","pointerdown"])document.addEventListener(e,({clientX:t,clientY:l})=>Bl=[t,l]);document.documentElement.addEventListener("po\
interleave",({pointerType:e})=>e==="touch"||(Bl=void 0));function $l(e){return(Bl&&document.elementFromPoint(...Bl)?.closest(e))??void 0}function Il(e){return $l(
`#${e}`)!==void 0||document.querySelector(`#${e} :focus-visible`)!==null}function mr(e){let[t,l]=[$l("#details :is(button, tr, li, .card)"),$l("main [data-scope\
]")],n=t?.getBoundingClientRect().top;e(),t?.checkVisibility()&&scrollBy(0,t.getBoundingClientRect().top-n);let o=$l("main [data-scope]");o&&o!==l&&(Bo={button:o,
at:performance.now()})}function hr(e){return Bo?.button===e&&performance.now()-Bo.at<1500}var bn=class{#t=[];arrange(t,l){return this.#t=l?[...new Set([...this.#t,
...t])]:t,this.#t}};function ne(e){return e.replaceAll(/[\p{C}\p{Zl}\p{Zp}]/gu,t=>`\\u{${t.codePointAt(0).toString(16)}}`)}function nt(e){return m("bdi.name",{},ne(e).split(/(?<=_)/).
map((t,l)=>[l>0&&m("wbr",{}),t]))}function Bt(e=""){let t=/((?<!\S)(?:\/\w+)+|\b[a-z]+\.[a-z]\w+|\b[a-z]+[A-Z]\w+|\b[A-Z]+_[A-Z_]+|(?<=with )anonymous\b|\broutes\b|\bbudgets\b|webmcp-gate (?:directory check|keygen --api-key|\w+))/;
return ne(e).split(t).map((l,n)=>n%2===1?m("code",{},l):l)}function gr(e){return e===null?"anonymous":e==="*"?"Other agents":ne(e)}function Vl({agentId:e,pageAgent:t}){
return gr(e)+(t?" (page's agent)":"")}function Io(e){return e===null?"No tool":e==="*"?"Other tools":ne(e)}function tn(e){return e!==null&&e!=="*"}function Vo(e){
return tn(e)?nt(e):m("span.unnamed",{},gr(e))}function Un({agentId:e,pageAgent:t}){return[Vo(e),t&&[" ",m("span.tag.page",{title:"The agent in a visitor's brows\
er"},"page's agent")]]}function hl(e){return tn(e)?nt(e):m("span.unnamed",{},Io(e))}function Ue({agentId:e,tool:t,user:l}){let n=e!==null&&nt(e),o=l&&["the user\
 ",nt(l),n&&[" of ",n]];return t===null?o||(n?["the agent ",n]:"every agent"):["the tool ",nt(t),(o||n)&&[" for ",o||n]]}function zl({rule:e,block:t}){return t?
["the block on ",Ue(t)]:m("code",{},e)}function It(e){return e.map((t,l)=>[l>0&&(l===e.length-1?" and ":", "),t])}function wn(e){return m("span",{},e).textContent}
function yt(e){return e.toLocaleString(void 0,e<1e5?{}:{notation:"compact",maximumFractionDigits:1})}function pe(e,t){return`${yt(e)} ${t}${e===1?"":"s"}`}function Ye(e){
return e.reduce((t,l)=>t+l.calls,0)}function zo(e){return e<1e3?`${Math.round(e)} ms`:`${(e/1e3).toFixed(1)} s`}function Wl(e){return zo(e.reduce((t,l)=>t+l.totalMs,
0)/Ye(e))}function Yn(e){let[t,l,n]=[1e3,6e4,36e5].map(i=>Math.round(e/i)),o=(i,u,f)=>u>0?`${i} ${u} ${f}`:i;return t<60?`${Math.max(0,t)} s`:l<60?`${l} min`:l<
1440?o(`${Math.floor(l/60)} h`,l%60,"min"):o(pe(Math.floor(n/24),"day"),n%24,"h")}function nn(e,t){let l=new Date(e);return m("time",{datetime:l.toISOString(),title:l.
toLocaleString()},t-e<5e3?"just now":`${Yn(t-e)} ago`)}function ml(e){return new Date(e).toLocaleTimeString(void 0,{hour:"2-digit",minute:"2-digit",hourCycle:"h\
23"})}function Gl(e){return new Date(e).toLocaleDateString(void 0,{month:"short",day:"numeric"})}function St(e,t){return new Date(e).toDateString()===new Date(t).
toDateString()?ml(e):`${Gl(e)}, ${ml(e)}`}var wu=6,yu=new bn;function yn({agentId:e,tool:t,user:l}){return JSON.stringify({agentId:e,tool:t,user:l??null})}function gl({agentId:e,tool:t,user:l}){return e===
null&&t===null&&!l}function bl(e,t){let l=`${e==="block"?"Block":"Unblock"} ${wn(Ue(t))}`;return{type:"button","data-action":e,"data-scope":yn(t),"aria-label":l}}
function Su({until:e},t){return e===null?"until it is undone":e>t?`until ${St(e,t)}, for another ${Yn(e-t)}`:`until ${St(e,t)}, which has passed`}function vu(e,t,{
readOnly:l},n){let o=m("span.what",{},Ue(JSON.parse(e)));return t?m("li",{"data-key":e},m("div",{},o,m("span.note",{},"Blocked by ",nt(t.by)," ",nn(t.at,n),`, ${Su(
t,n)}`)),!l&&m("button",bl("unblock",t),"Unblock")):m("li.ended",{"data-key":e},m("div",{},o,m("span.note",{},"This block has ended")))}function br(e,t){let l=new Map(
e.blocks.map(o=>[yn(o),o])),n=[...e.deniedAgents.toSorted().map(o=>m("li",{},m("div",{},m("span.what",{},Ue({agentId:o,tool:null})),m("span.note",{},"Denied by \
the DENY_AGENTS secret")))),...yu.arrange([...l.keys()],Il("blocks")).map(o=>vu(o,l.get(o),e,t))];return n.length>0?m("ul.rows.active",{},n):Ie("No blocks","A b\
lock acts within 10 seconds, and needs no deploy.")}function wr({history:e},t){if(e.length===0)return Ie("Nothing has been blocked","Each block and each undo ap\
pears here, with who made it.");let l=e.toReversed().map(n=>m("li",{},m("div",{},nt(n.by),` ${n.action}ed `,Ue(n),n.until!==null&&` for ${Yn(n.until-n.at)}, unt\
il ${St(n.until,t)}`),m("span.note",{},nn(n.at,t))));return wt("ul.rows",l,wu,n=>pe(n,"older change"))}var ku=1e4,yr;function Yt(e,t,l){clearTimeout(yr),ce("toast",m("div.toast",{"data-tone":e},m("span",{},t),l,m("button",{type:"button","data-action":"dismiss","d\
ata-key":"close"},"Close"))),e==="done"&&(yr=setTimeout(()=>ce("toast"),ku))}function Sr(e,{scope:t}){return e.find(l=>yn(l)===yn(t))}function vr(e,{now:t,changed:l,warning:n,blocks:o,replaced:i,stillStoppedBy:u}){let[f,h]=[Ue(e.scope),n!==
null&&` ${ne(n)}`];if(e.action==="block"){let w=Sr(o,e)?.until??null,A=i!==null&&w!==null&&(i.until??1/0)>w,O=["Blocked ",f,w!==null&&` until ${St(w,t)}`,".",A&&
" That replaces a longer block, which Undo brings back.",h];return{order:e,words:O,isProblem:A||n!==null,before:i}}let p=u.length>0,b=[l?p?"Removed the block on\
 ":"Unblocked ":"There was no block on ",f,p&&[", but it is still stopped by ",It(u.map(zl))],".",h];return{order:e,words:b,isProblem:p||n!==null,...l&&{before:i}}}
function kr(e,t,l){return{order:e,words:[`The order to ${e.action} `,Ue(e.scope),` got no reply, and may have taken effect. ${l}`],isProblem:!0,lostAfter:t}}function xu(e,t){
let{order:l,lostAfter:n}=e;if(!n)return e;let o=n.history.at(-1)?.at??0;if(!t.history.some(f=>f.at>o&&f.action===l.action&&yn(f)===yn(l.scope)))return kr(l,n,"T\
he gate does not show it yet. Try again.");let u=Sr(n.blocks,l)??null;return l.action==="unblock"?{order:l,words:["Removed the block on ",Ue(l.scope),"."],isProblem:!1,
before:u}:vr(l,{now:t.now,changed:!0,warning:null,blocks:t.blocks,replaced:u,stillStoppedBy:[]})}var Ul=class{#t;#e=[];constructor(t){this.#t=t}async make(t){this.
forget(),Yt("busy","Asking the gate\u2026");let l=[];for(let n of t)l.push(await this.#n(n));this.#l(l),await this.#t.poll()}undo(){let{now:t}=this.#t;return this.
make(this.#e.flatMap(({order:{scope:l},before:n})=>n===void 0?[]:n===null||n.until!==null&&n.until<=t?[{action:"unblock",scope:l}]:[{action:"block",scope:n,seconds:n.
until===null?void 0:Math.ceil((n.until-t)/1e3)}]))}statusCame(t){this.#e.some(l=>l.lostAfter)&&this.#l(this.#e.map(l=>xu(l,t)))}forget(){this.#e=[]}async#n(t){let{
status:l}=this.#t.answer,n=()=>kr(t,l,"This page will say when it knows.");try{let o=await cr(t);return o.outcome==="unknown"?n():vr(t,o)}catch(o){return o instanceof
pl?n():{order:t,words:[`Could not ${t.action} `,Ue(t.scope),". ",ne(o.message)],isProblem:!0}}}#l(t){this.#e=t;let l=t.some(({before:n})=>n!==void 0)&&m("button",
{type:"button","data-action":"undo"},"Undo");Yt(t.some(({isProblem:n})=>n)?"problem":"done",t.map(({words:n})=>[n," "]),l)}};var xr=["minutes","split","lasts","find"];function Tr(e){return[...document.querySelectorAll(`[name=${e}]`)]}function Wo(){return new URLSearchParams(location.search)}
function _r(e){return Tr(e).find(t=>t.type!=="radio"||t.checked)}function lt(e){return _r(e).value}function Cr(){return _r("minutes").parentElement.textContent}
function Er(e){return Wo().has(e)}function Go(e,t){for(let l of Tr(e))l.type==="radio"?l.checked||=l.value===t:(!(l instanceof HTMLSelectElement)||[...l.options].
some(n=>n.value===t))&&(l.value=t)}function Tu(e){let t=Wo();lt(e)===""?t.delete(e):t.set(e,lt(e)),history.replaceState(null,"",`?${t}`)}function Mr(e){for(let t of xr)
Go(t,Wo().get(t)??lt(t));document.addEventListener("input",({target:t})=>{let l=xr.find(n=>n===t.name);l&&(Tu(l),e(l))})}function Uo(e){return e.returnValue="",e.showModal(),new Promise(t=>e.addEventListener("close",()=>t(e.returnValue),{once:!0}))}function Ar(e){let t=e.querySelector(
"form");return t.reset(),t.querySelector("select").value=lt("lasts"),t}function Yo(e){let t=l=>new FormData(e).get(l)?.trim()||null;return{action:"block",scope:{
agentId:t("agentId"),tool:t("tool"),user:t("user")},seconds:Number(t("seconds"))||void 0}}function _u({policy:e}){return e?.hasRoutes?e.sessionAgents.length>0?m(
"p",{},"People who are signed in to the site can still use it. The agents in their browsers are stopped."):m("p.caution",{},"People's clicks on ",m("code",{},"r\
outes")," will stop too. The policy has no ",m("code",{},"session")," entry, so the gate cannot tell a person from an agent."):null}async function Or(e){let t=Oe(
"ask-all"),l=Ar(t);return ce("people",_u(e)),await Uo(t)?[Yo(l)]:[]}async function Pr(e,t){let l=[...t.map(({instead:o})=>o).filter(o=>o.length>0),[e]],n=Oe("as\
k-again");return n.replaceChildren(m("form",{method:"dialog"},m("h2",{id:"ask-again-title"},"Block ",Ue(e),"?"),t.map(({text:o})=>m("p.caution",{},Bt(o))),l.slice(
0,-1).map((o,i)=>m("button",{value:String(i)},"Block ",It(o.map(Ue))," instead")),m("div.buttons",{},m("button",{type:"button","data-action":"cancel",autofocus:""},
"Go back"),m("button.danger",{value:String(l.length-1)},"Block anyway")))),l[Number.parseInt(await Uo(n))]??[]}async function Nr(e,{policy:t}){let{agentId:l,tool:n}=e.
scope;return n!==null||!t?.sessionAgents.some(i=>i===l)?[e]:(await Pr(e.scope,[{text:"These are the people who are signed in to the site, and their clicks will \
stop. Blocking every agent stops the agents in their browsers, and spares them.",instead:[]}])).map(()=>e)}function Lr(e,t){ce(e,[...new Set(t)].filter(tn).filter(
l=>l===ne(l)).map(l=>m("option",{value:l})))}async function Rr({policy:e,traffic:t}){let l=Oe("ask-name"),n=Ar(l);for(Lr("agent-names",[...t?.agents.map(({agentId:o})=>o)??
[],...e?.agents??[]]),Lr("tool-names",[...t?.tools.map(({tool:o})=>o)??[],...e?.tools??[]]),Dr();await Uo(l);){let o=Yo(n);Yt("busy","Checking the names\u2026");
let{questions:i}=await ur(o).catch(f=>({questions:[{text:`The names could not be checked. ${f.message}`,instead:[]}]}));ce("toast");let u=i.length>0?await Pr(o.
scope,i):[o.scope];if(u.length>0)return u.map(f=>({...o,scope:f}))}return[]}function Dr(){let e=Oe("ask-name").querySelector("form");e.querySelector("input").setCustomValidity(
gl(Yo(e).scope)?"Name an agent, a tool or a user.":"")}Oe("ask-name").addEventListener("input",Dr);var Hr=5e3,Cu=12e3;function Eu(){let[e,t]=[Date.now(),performance.now()];return()=>Math.max(Date.now()-e,performance.now()-t)}var Yl=class{answer;trouble;#t;#e;#n=0;#l;#o;constructor(t,l){
this.#t=t,this.#e=l,document.addEventListener("visibilitychange",()=>document.hidden||void this.poll())}get isStale(){return this.trouble!==void 0||(this.answer?.
ageMs()??0)>Cu}get isOverdue(){return(this.#o?.()??0)>Hr}get now(){return this.answer?this.answer.status.now+this.answer.ageMs():Date.now()}async poll(){clearTimeout(
this.#l);let[t,l,n]=[++this.#n,this.#t(),Eu()];this.#o??=n;let o=await ir(l).catch(i=>i);t===this.#n&&(this.#o=void 0,this.#l=setTimeout(()=>document.hidden||void this.
poll(),Hr),o instanceof Error?this.trouble=o.message:[this.answer,this.trouble]=[{status:o,minutes:l,ageMs:n},void 0],this.#e())}};var Mu="uplot",Lu="u-hz",Au="u-vt",Ou="u-title",Pu="u-wrap",Nu="u-under",Ru="u-over",Du="u-axis",kn="u-off",Hu="u-select",Fu="u-cursor-x",$u="u-cursor-y",Bu="u-\
cursor-pt",Iu="u-legend",Vu="u-live",zu="u-inline",Wu="u-series",Gu="u-marker",Fr="u-label",Uu="u-value",yl="width",Sl="height";var $r="bottom",qn="left",qo="right",cs="#000",Br=cs+"0",Ko="mousemove",Ir="mousedown",jo="mouseup",Vr="mouseenter",zr="mouseleave",Wr="dblclick",Yu="resize",qu="\
scroll",Gr="change",Zl="dppxchange",fs="--",el=typeof window<"u",es=el?document:null,jn=el?window:null,Ku=el?navigator:null,ie,ql;function ts(){let e=devicePixelRatio;
ie!=e&&(ie=e,ql&&ls(Gr,ql,ts),ql=matchMedia(`(min-resolution: ${ie-.001}dppx) and (max-resolution: ${ie+.001}dppx)`),xn(Gr,ql,ts),jn.dispatchEvent(new CustomEvent(
Zl)))}function ut(e,t){if(t!=null){let l=e.classList;!l.contains(t)&&l.add(t)}}function ns(e,t){let l=e.classList;l.contains(t)&&l.remove(t)}function Se(e,t,l){
e.style[t]=l+"px"}function Lt(e,t,l,n){let o=es.createElement(e);return t!=null&&ut(o,t),l?.insertBefore(o,n),o}function vt(e,t){return Lt("div",e,t)}var Ur=new WeakMap;
function Vt(e,t,l,n,o){let i="translate("+t+"px,"+l+"px)",u=Ur.get(e);i!=u&&(e.style.transform=i,Ur.set(e,i),t<0||l<0||t>n||l>o?ut(e,kn):ns(e,kn))}var Yr=new WeakMap;
function qr(e,t,l){let n=t+l,o=Yr.get(e);n!=o&&(Yr.set(e,n),e.style.background=t,e.style.borderColor=l)}var Kr=new WeakMap;function jr(e,t,l,n){let o=t+""+l,i=Kr.
get(e);o!=i&&(Kr.set(e,o),e.style.height=l+"px",e.style.width=t+"px",e.style.marginLeft=n?-t/2+"px":0,e.style.marginTop=n?-l/2+"px":0)}var ds={passive:!0},ju={...ds,
capture:!0};function xn(e,t,l,n){t.addEventListener(e,l,n?ju:ds)}function ls(e,t,l,n){t.removeEventListener(e,l,ds)}el&&ts();function At(e,t,l,n){let o;l=l||0,n=
n||t.length-1;let i=n<=2147483647;for(;n-l>1;)o=i?l+n>>1:ct((l+n)/2),t[o]<e?l=o:n=o;return e-t[l]<=t[n]-e?l:n}function xi(e){return(l,n,o)=>{let i=-1,u=-1;for(let f=n;f<=
o;f++)if(e(l[f])){i=f;break}for(let f=o;f>=n;f--)if(e(l[f])){u=f;break}return[i,u]}}var Ti=e=>e!=null,_i=e=>e!=null&&e>0,eo=xi(Ti),Ju=xi(_i);function Zu(e,t,l,n=0,o=!1){
let i=o?Ju:eo,u=o?_i:Ti;[t,l]=i(e,t,l);let f=e[t],h=e[t];if(t>-1)if(n==1)f=e[t],h=e[l];else if(n==-1)f=e[l],h=e[t];else for(let p=t;p<=l;p++){let S=e[p];u(S)&&(S<
f?f=S:S>h&&(h=S))}return[f??me,h??-me]}function to(e,t,l,n){let o=Qr(e),i=Qr(t);e==t&&(o==-1?(e*=l,t/=l):(e/=l,t*=l));let u=l==10?qt:Ci,f=o==1?ct:kt,h=i==1?kt:ct,
p=f(u(Ne(e))),S=h(u(Ne(t))),b=Jn(l,p),w=Jn(l,S);return l==10&&(p<0&&(b=he(b,-p)),S<0&&(w=he(w,-S))),n||l==2?(e=b*o,t=w*i):(e=Ai(e,b),t=no(t,w)),[e,t]}function ps(e,t,l,n){
let o=to(e,t,l,n);return e==0&&(o[0]=0),t==0&&(o[1]=0),o}var ms=.1,Jr={mode:3,pad:ms},kl={pad:0,soft:null,mode:0},Qu={min:kl,max:kl};function Ql(e,t,l,n){return lo(
l)?Zr(e,t,l):(kl.pad=l,kl.soft=n?0:null,kl.mode=n?3:0,Zr(e,t,Qu))}function se(e,t){return e??t}function Xu(e,t,l){for(t=se(t,0),l=se(l,e.length-1);t<=l;){if(e[t]!=
null)return!0;t++}return!1}function Zr(e,t,l){let n=l.min,o=l.max,i=se(n.pad,0),u=se(o.pad,0),f=se(n.hard,-me),h=se(o.hard,me),p=se(n.soft,me),S=se(o.soft,-me),
b=se(n.mode,0),w=se(o.mode,0),A=t-e,O=qt(A),F=Qe(Ne(e),Ne(t)),V=qt(F),W=Ne(V-O);(A<1e-24||W>10)&&(A=0,(e==0||t==0)&&(A=1e-24,b==2&&p!=me&&(i=0),w==2&&S!=-me&&(u=
0)));let x=A||F||1e3,$=qt(x),T=Jn(10,ct($)),M=x*(A==0?e==0?.1:1:i),E=he(Ai(e-M,T/10),24),j=e>=p&&(b==1||b==3&&E<=p||b==2&&E>=p)?p:me,U=Qe(f,E<j&&e>=j?j:Ot(j,E)),
Z=x*(A==0?t==0?.1:1:u),Y=he(no(t+Z,T/10),24),_=t<=S&&(w==1||w==3&&Y>=S||w==2&&Y<=S)?S:-me,G=Ot(h,Y>_&&t<=_?_:Qe(_,Y));return U==G&&U==0&&(G=100),[U,G]}var ec=new Intl.
NumberFormat(el?Ku.language:"en-US"),hs=e=>ec.format(e),ft=Math,Jl=ft.PI,Ne=ft.abs,ct=ft.floor,Pe=ft.round,kt=ft.ceil,Ot=ft.min,Qe=ft.max,Jn=ft.pow,Qr=ft.sign,qt=ft.
log10,Ci=ft.log2,tc=(e,t=1)=>ft.sinh(e)*t,Jo=(e,t=1)=>ft.asinh(e/t),me=1/0;function Xr(e){return(qt((e^e>>31)-(e>>31))|0)+1}function os(e,t,l){return Ot(Qe(e,t),
l)}function Ei(e){return typeof e=="function"}function ee(e){return Ei(e)?e:()=>e}var nc=()=>{},Mi=e=>e,Li=(e,t)=>t,lc=e=>null,ei=e=>!0,ti=(e,t)=>e==t,oc=/\.\d*?(?=9{6,}|0{6,})/gm,
Tn=e=>{if(Pi(e)||on.has(e))return e;let t=`${e}`,l=t.match(oc);if(l==null)return e;let n=l[0].length-1;if(t.indexOf("e-")!=-1){let[o,i]=t.split("e");return+`${Tn(
o)}e${i}`}return he(e,n)};function Sn(e,t){return Tn(he(Tn(e/t))*t)}function no(e,t){return Tn(kt(Tn(e/t))*t)}function Ai(e,t){return Tn(ct(Tn(e/t))*t)}function he(e,t=0){
if(Pi(e))return e;let l=10**t,n=e*l*(1+Number.EPSILON);return Pe(n)/l}var on=new Map;function Oi(e){return((""+e).split(".")[1]||"").length}function Tl(e,t,l,n){
let o=[],i=n.map(Oi);for(let u=t;u<l;u++){let f=Ne(u),h=he(Jn(e,u),f);for(let p=0;p<n.length;p++){let S=e==10?+`${n[p]}e${u}`:n[p]*h,b=(u>=0?0:f)+(u>=i[p]?0:i[p]),
w=e==10?S:he(S,b);o.push(w),on.set(w,b)}}return o}var xl={},gs=[],Zn=[null,null],ln=Array.isArray,Pi=Number.isInteger,sc=e=>e===void 0;function ni(e){return typeof e==
"string"}function lo(e){let t=!1;if(e!=null){let l=e.constructor;t=l==null||l==Object}return t}function rc(e){return e!=null&&typeof e=="object"}var ic=Object.getPrototypeOf(
Uint8Array),Ni="__proto__";function Qn(e,t=lo){let l;if(ln(e)){let n=e.find(o=>o!=null);if(ln(n)||t(n)){l=Array(e.length);for(let o=0;o<e.length;o++)l[o]=Qn(e[o],
t)}else l=e.slice()}else if(e instanceof ic)l=e.slice();else if(t(e)){l={};for(let n in e)n!=Ni&&(l[n]=Qn(e[n],t))}else l=e;return l}function Me(e){let t=arguments;
for(let l=1;l<t.length;l++){let n=t[l];for(let o in n)o!=Ni&&(lo(e[o])?Me(e[o],Qn(n[o])):e[o]=Qn(n[o]))}return e}var ac=0,uc=1,cc=2;function fc(e,t,l){for(let n=0,
o,i=-1;n<t.length;n++){let u=t[n];if(u>i){for(o=u-1;o>=0&&e[o]==null;)e[o--]=null;for(o=u+1;o<l&&e[o]==null;)e[i=o++]=null}}}function dc(e,t){if(hc(e)){let u=e[0].
slice();for(let f=1;f<e.length;f++)u.push(...e[f].slice(1));return gc(u[0])||(u=mc(u)),u}let l=new Set;for(let u=0;u<e.length;u++){let h=e[u][0],p=h.length;for(let S=0;S<
p;S++)l.add(h[S])}let n=[Array.from(l).sort((u,f)=>u-f)],o=n[0].length,i=new Map;for(let u=0;u<o;u++)i.set(n[0][u],u);for(let u=0;u<e.length;u++){let f=e[u],h=f[0];
for(let p=1;p<f.length;p++){let S=f[p],b=Array(o).fill(void 0),w=t?t[u][p]:uc,A=[];for(let O=0;O<S.length;O++){let F=S[O],V=i.get(h[O]);F===null?w!=ac&&(b[V]=F,
w==cc&&A.push(V)):b[V]=F}fc(b,A,o),n.push(b)}}return n}var pc=typeof queueMicrotask>"u"?e=>Promise.resolve().then(e):queueMicrotask;function mc(e){let t=e[0],l=t.
length,n=Array(l);for(let i=0;i<n.length;i++)n[i]=i;n.sort((i,u)=>t[i]-t[u]);let o=[];for(let i=0;i<e.length;i++){let u=e[i],f=Array(l);for(let h=0;h<l;h++)f[h]=
u[n[h]];o.push(f)}return o}function hc(e){let t=e[0][0],l=t.length;for(let n=1;n<e.length;n++){let o=e[n][0];if(o.length!=l)return!1;if(o!=t){for(let i=0;i<l;i++)
if(o[i]!=t[i])return!1}}return!0}function gc(e,t=100){let l=e.length;if(l<=1)return!0;let n=0,o=l-1;for(;n<=o&&e[n]==null;)n++;for(;o>=n&&e[o]==null;)o--;if(o<=
n)return!0;let i=Qe(1,ct((o-n+1)/t));for(let u=e[n],f=n+i;f<=o;f+=i){let h=e[f];if(h!=null){if(h<=u)return!1;u=h}}return!0}var Ri=["January","February","March",
"April","May","June","July","August","September","October","November","December"],Di=["Sunday","Monday","Tuesday","Wednesday","Thursday","Friday","Saturday"];function Hi(e){
return e.slice(0,3)}var bc=Di.map(Hi),wc=Ri.map(Hi),yc={MMMM:Ri,MMM:wc,WWWW:Di,WWW:bc};function wl(e){return(e<10?"0":"")+e}function Sc(e){return(e<10?"00":e<100?
"0":"")+e}var vc={YYYY:e=>e.getFullYear(),YY:e=>(e.getFullYear()+"").slice(2),MMMM:(e,t)=>t.MMMM[e.getMonth()],MMM:(e,t)=>t.MMM[e.getMonth()],MM:e=>wl(e.getMonth()+
1),M:e=>e.getMonth()+1,DD:e=>wl(e.getDate()),D:e=>e.getDate(),WWWW:(e,t)=>t.WWWW[e.getDay()],WWW:(e,t)=>t.WWW[e.getDay()],HH:e=>wl(e.getHours()),H:e=>e.getHours(),
h:e=>{let t=e.getHours();return t==0?12:t>12?t-12:t},AA:e=>e.getHours()>=12?"PM":"AM",aa:e=>e.getHours()>=12?"pm":"am",a:e=>e.getHours()>=12?"p":"a",mm:e=>wl(e.
getMinutes()),m:e=>e.getMinutes(),ss:e=>wl(e.getSeconds()),s:e=>e.getSeconds(),fff:e=>Sc(e.getMilliseconds())};function bs(e,t){t=t||yc;let l=[],n=/\{([a-z]+)\}|[^{]+/gi,
o;for(;o=n.exec(e);)l.push(o[0][0]=="{"?vc[o[1]]:o[0]);return i=>{let u="";for(let f=0;f<l.length;f++)u+=typeof l[f]=="string"?l[f]:l[f](i,t);return u}}var kc=new Intl.
DateTimeFormat().resolvedOptions().timeZone;function xc(e,t){let l;return t=="UTC"||t=="Etc/UTC"?l=new Date(+e+e.getTimezoneOffset()*6e4):t==kc?l=e:(l=new Date(
e.toLocaleString("en-US",{timeZone:t})),l.setMilliseconds(e.getMilliseconds())),l}var Fi=e=>e%1==0,Xl=[1,2,2.5,5],Tc=Tl(10,-32,0,Xl),$i=Tl(10,0,32,Xl),_c=$i.filter(
Fi),vn=Tc.concat($i),ws=`
`,Bi="{YYYY}",li=ws+Bi,Ii="{M}/{D}",vl=ws+Ii,Kl=vl+"/{YY}",Vi="{aa}",Cc="{h}:{mm}",Kn=Cc+Vi,oi=ws+Kn,si=":{ss}",ue=null;function zi(e){let t=e*1e3,l=t*60,n=l*60,
o=n*24,i=o*30,u=o*365,h=(e==1?Tl(10,0,3,Xl).filter(Fi):Tl(10,-3,0,Xl)).concat([t,t*5,t*10,t*15,t*30,l,l*5,l*10,l*15,l*30,n,n*2,n*3,n*4,n*6,n*8,n*12,o,o*2,o*3,o*
4,o*5,o*6,o*7,o*8,o*9,o*10,o*15,i,i*2,i*3,i*4,i*6,u,u*2,u*5,u*10,u*25,u*50,u*100]),p=[[u,Bi,ue,ue,ue,ue,ue,ue,1],[o*28,"{MMM}",li,ue,ue,ue,ue,ue,1],[o,Ii,li,ue,
ue,ue,ue,ue,1],[n,"{h}"+Vi,Kl,ue,vl,ue,ue,ue,1],[l,Kn,Kl,ue,vl,ue,ue,ue,1],[t,si,Kl+" "+Kn,ue,vl+" "+Kn,ue,oi,ue,1],[e,si+".{fff}",Kl+" "+Kn,ue,vl+" "+Kn,ue,oi,
ue,1]];function S(b){return(w,A,O,F,V,W)=>{let x=[],$=V>=u,T=V>=i&&V<u,M=b(O),E=he(M*e,3),j=Zo(M.getFullYear(),$?0:M.getMonth(),T||$?1:M.getDate()),U=he(j*e,3);
if(T||$){let Z=T?V/i:0,Y=$?V/u:0,_=E==U?E:he(Zo(j.getFullYear()+Y,j.getMonth()+Z,1)*e,3),G=new Date(Pe(_/e)),R=G.getFullYear(),q=G.getMonth();for(let I=0;_<=F;I++){
let te=Zo(R+Y*I,q+Z*I,1),B=te-b(he(te*e,3));_=he((+te+B)*e,3),_<=F&&x.push(_)}}else{let Z=V>=o?o:V,Y=ct(O)-ct(E),_=U+Y+no(E-U,Z);x.push(_);let G=b(_),R=G.getHours()+
G.getMinutes()/l+G.getSeconds()/n,q=V/n,I=w.axes[A]._space,te=W/I;for(;_=he(_+V,e==1?0:3),!(_>F);)if(q>1){let B=ct(he(R+q,6))%24,le=b(_).getHours()-B;le>1&&(le=
-1),_-=le*n,R=(R+q)%24;let fe=x[x.length-1];he((_-fe)/V,3)*te>=.7&&x.push(_)}else x.push(_)}return x}}return[h,p,S]}var[Ec,Mc,Lc]=zi(1),[Ac,Oc,Pc]=zi(.001);Tl(2,
-53,53,[1]);function ri(e,t){return e.map(l=>l.map((n,o)=>o==0||o==8||n==null?n:t(o==1||l[8]==0?n:l[1]+n)))}function ii(e,t){return(l,n,o,i,u)=>{let f=t.find(O=>u>=
O[0])||t[t.length-1],h,p,S,b,w,A;return n.map(O=>{let F=e(O),V=F.getFullYear(),W=F.getMonth(),x=F.getDate(),$=F.getHours(),T=F.getMinutes(),M=F.getSeconds(),E=V!=
h&&f[2]||W!=p&&f[3]||x!=S&&f[4]||$!=b&&f[5]||T!=w&&f[6]||M!=A&&f[7]||f[1];return h=V,p=W,S=x,b=$,w=T,A=M,E(F)})}}function Nc(e,t){let l=bs(t);return(n,o,i,u,f)=>o.
map(h=>l(e(h)))}function Zo(e,t,l){return new Date(e,t,l)}function ai(e,t){return t(e)}var Rc="{YYYY}-{MM}-{DD} {h}:{mm}{aa}";function ui(e,t){return(l,n,o,i)=>i==
null?fs:t(e(n))}function Dc(e,t){let l=e.series[t];return l.width?l.stroke(e,t):l.points.width?l.points.stroke(e,t):null}function Hc(e,t){return e.series[t].fill(
e,t)}var Fc={show:!0,live:!0,isolate:!1,mount:nc,markers:{show:!0,width:2,stroke:Dc,fill:Hc,dash:"solid"},idx:null,idxs:null,values:[]};function $c(e,t){let l=e.
cursor.points,n=vt(),o=l.size(e,t);Se(n,yl,o),Se(n,Sl,o);let i=o/-2;Se(n,"marginLeft",i),Se(n,"marginTop",i);let u=l.width(e,t,o);return u&&Se(n,"borderWidth",u),
n}function Bc(e,t){let l=e.series[t].points;return l._fill||l._stroke}function Ic(e,t){let l=e.series[t].points;return l._stroke||l._fill}function Vc(e,t){return e.
series[t].points.size}var Qo=[0,0];function zc(e,t,l){return Qo[0]=t,Qo[1]=l,Qo}function jl(e,t,l,n=!0){return o=>{o.button==0&&(!n||o.target==t)&&l(o)}}function Xo(e,t,l,n=!0){
return o=>{(!n||o.target==t)&&l(o)}}var Wc={show:!0,x:!0,y:!0,lock:!1,move:zc,points:{one:!1,show:$c,size:Vc,width:0,stroke:Ic,fill:Bc},bind:{mousedown:jl,mouseup:jl,
click:jl,dblclick:jl,mousemove:Xo,mouseleave:Xo,mouseenter:Xo},drag:{setScale:!0,x:!0,y:!1,dist:0,uni:null,click:(e,t)=>{t.stopPropagation(),t.stopImmediatePropagation()},
_x:!1,_y:!1},focus:{dist:(e,t,l,n,o)=>n-o,prox:-1,bias:0},hover:{skip:[void 0],prox:null,bias:0},left:-10,top:-10,idx:null,dataIdx:null,idxs:null,event:null},Wi={
show:!0,stroke:"rgba(0,0,0,0.07)",width:2},ys=Me({},Wi,{filter:Li}),Gi=Me({},ys,{size:10}),Ui=Me({},Wi,{show:!1}),Ss='12px system-ui, -apple-system, "Segoe UI",\
 Roboto, "Helvetica Neue", Arial, "Noto Sans", sans-serif, "Apple Color Emoji", "Segoe UI Emoji", "Segoe UI Symbol", "Noto Color Emoji"',Yi="bold "+Ss,qi=1.5,ci={
show:!0,scale:"x",stroke:cs,space:50,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:Yi,side:2,grid:ys,ticks:Gi,border:Ui,font:Ss,lineGap:qi,rotate:0},
Gc="Value",Uc="Time",fi={show:!0,scale:"x",auto:!1,sorted:1,min:me,max:-me,idxs:[]};function Yc(e,t,l,n,o){return t.map(i=>i==null?"":hs(i))}function qc(e,t,l,n,o,i,u){
let f=[],h=on.get(o)||0;l=u?l:he(no(l,o),h);for(let p=l;p<=n;p=he(p+o,h))f.push(Object.is(p,-0)?0:p);return f}function ss(e,t,l,n,o,i,u){let f=[],h=e.scales[e.axes[t].
scale].log,p=h==10?qt:Ci,S=ct(p(l));o=Jn(h,S),h==10&&(o=vn[At(o,vn)]);let b=l,w=o*h;h==10&&(w=vn[At(w,vn)]);do f.push(b),b=b+o,h==10&&!on.has(b)&&(b=he(b,on.get(
o))),b>=w&&(o=b,w=o*h,h==10&&(w=vn[At(w,vn)]));while(b<=n);return f}function Kc(e,t,l,n,o,i,u){let h=e.scales[e.axes[t].scale].asinh,p=n>h?ss(e,t,Qe(h,l),n,o):[
h],S=n>=0&&l<=0?[0]:[];return(l<-h?ss(e,t,Qe(h,-n),-l,o):[h]).reverse().map(w=>-w).concat(S,p)}var Ki=/./,jc=/[12357]/,Jc=/[125]/,di=/1/,rs=(e,t,l,n)=>e.map((o,i)=>t==
4&&o==0||i%n==0&&l.test(o.toExponential()[o<0?1:0])?o:null);function Zc(e,t,l,n,o){let i=e.axes[l],u=i.scale,f=e.scales[u],h=e.valToPos,p=i._space,S=h(10,u),b=h(
9,u)-S>=p?Ki:h(7,u)-S>=p?jc:h(5,u)-S>=p?Jc:di;if(b==di){let w=Ne(h(1,u)-S);if(w<p)return rs(t.slice().reverse(),f.distr,b,kt(p/w)).reverse()}return rs(t,f.distr,
b,1)}function Qc(e,t,l,n,o){let i=e.axes[l],u=i.scale,f=i._space,h=e.valToPos,p=Ne(h(1,u)-h(2,u));return p<f?rs(t.slice().reverse(),3,Ki,kt(f/p)).reverse():t}function Xc(e,t,l,n){
return n==null?fs:t==null?"":hs(t)}var pi={show:!0,scale:"y",stroke:cs,space:30,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:Yi,side:3,grid:ys,ticks:Gi,
border:Ui,font:Ss,lineGap:qi,rotate:0};function ef(e,t){let l=3+(e||1)*2;return he(l*t,3)}function tf(e,t){let{scale:l,idxs:n}=e.series[0],o=e._data[0],i=e.valToPos(
o[n[0]],l,!0),u=e.valToPos(o[n[1]],l,!0),f=Ne(u-i),h=e.series[t],p=f/(h.points.space*ie);return n[1]-n[0]<=p}var mi={scale:null,auto:!0,sorted:0,min:me,max:-me},
ji=(e,t,l,n,o)=>o,hi={show:!0,auto:!0,sorted:0,gaps:ji,alpha:1,facets:[Me({},mi,{scale:"x"}),Me({},mi,{scale:"y"})]},gi={scale:"y",auto:!0,sorted:0,show:!0,spanGaps:!1,
gaps:ji,alpha:1,points:{show:tf,filter:null},values:null,min:me,max:-me,idxs:[],path:null,clip:null};function nf(e,t,l,n,o){return l/10}var Ji={time:!0,auto:!0,
distr:1,log:10,asinh:1,min:null,max:null,dir:1,ori:0},lf=Me({},Ji,{time:!1,ori:1}),bi={};function Zi(e,t){let l=bi[e];return l||(l={key:e,plots:[],sub(n){l.plots.
push(n)},unsub(n){l.plots=l.plots.filter(o=>o!=n)},pub(n,o,i,u,f,h,p){for(let S=0;S<l.plots.length;S++)l.plots[S]!=o&&l.plots[S].pub(n,o,i,u,f,h,p)}},e!=null&&(bi[e]=
l)),l}var Xn=1,is=2;function _n(e,t,l){let n=e.mode,o=e.series[t],i=n==2?e._data[t]:e._data,u=e.scales,f=e.bbox,h=i[0],p=n==2?i[1]:i[t],S=n==2?u[o.facets[0].scale]:
u[e.series[0].scale],b=n==2?u[o.facets[1].scale]:u[o.scale],w=f.left,A=f.top,O=f.width,F=f.height,V=e.valToPosH,W=e.valToPosV;return S.ori==0?l(o,h,p,S,b,V,W,w,
A,O,F,so,tl,io,Xi,ta):l(o,h,p,S,b,W,V,A,w,F,O,ro,nl,xs,ea,na)}function vs(e,t){let l=0,n=0,o=se(e.bands,gs);for(let i=0;i<o.length;i++){let u=o[i];u.series[0]==
t?l=u.dir:u.series[1]==t&&(u.dir==1?n|=1:n|=2)}return[l,n==1?-1:n==2?1:n==3?2:0]}function of(e,t,l,n,o){let i=e.mode,u=e.series[t],f=i==2?u.facets[1].scale:u.scale,
h=e.scales[f];return o==-1?h.min:o==1?h.max:h.distr==3?h.dir==1?h.min:h.max:0}function Kt(e,t,l,n,o,i){return _n(e,t,(u,f,h,p,S,b,w,A,O,F,V)=>{let W=u.pxRound,x=p.
dir*(p.ori==0?1:-1),$=p.ori==0?tl:nl,T,M;x==1?(T=l,M=n):(T=n,M=l);let E=W(b(f[T],p,F,A)),j=W(w(h[T],S,V,O)),U=W(b(f[M],p,F,A)),Z=W(w(i==1?S.max:S.min,S,V,O)),Y=new Path2D(
o);return $(Y,U,Z),$(Y,E,Z),$(Y,E,j),Y})}function oo(e,t,l,n,o,i){let u=null;if(e.length>0){u=new Path2D;let f=t==0?io:xs,h=l;for(let b=0;b<e.length;b++){let w=e[b];
if(w[1]>w[0]){let A=w[0]-h;A>0&&f(u,h,n,A,n+i),h=w[1]}}let p=l+o-h,S=10;p>0&&f(u,h,n-S/2,p,n+i+S)}return u}function sf(e,t,l){let n=e[e.length-1];n&&n[0]==t?n[1]=
l:e.push([t,l])}function ks(e,t,l,n,o,i,u){let f=[],h=e.length;for(let p=o==1?l:n;p>=l&&p<=n;p+=o)if(t[p]===null){let b=p,w=p;if(o==1)for(;++p<=n&&t[p]===null;)
w=p;else for(;--p>=l&&t[p]===null;)w=p;let A=i(e[b]),O=w==b?A:i(e[w]),F=b-o;A=u<=0&&F>=0&&F<h?i(e[F]):A;let W=w+o;O=u>=0&&W>=0&&W<h?i(e[W]):O,O>=A&&f.push([A,O])}
return f}function wi(e){return e==0?Mi:e==1?Pe:t=>Sn(t,e)}function Qi(e){let t=e==0?so:ro,l=e==0?(o,i,u,f,h,p)=>{o.arcTo(i,u,f,h,p)}:(o,i,u,f,h,p)=>{o.arcTo(u,i,
h,f,p)},n=e==0?(o,i,u,f,h)=>{o.rect(i,u,f,h)}:(o,i,u,f,h)=>{o.rect(u,i,h,f)};return(o,i,u,f,h,p=0,S=0)=>{p==0&&S==0?n(o,i,u,f,h):(p=Ot(p,f/2,h/2),S=Ot(S,f/2,h/2),
t(o,i+p,u),l(o,i+f,u,i+f,u+h,p),l(o,i+f,u+h,i,u+h,S),l(o,i,u+h,i,u,S),l(o,i,u,i+f,u,p),o.closePath())}}var so=(e,t,l)=>{e.moveTo(t,l)},ro=(e,t,l)=>{e.moveTo(l,t)},
tl=(e,t,l)=>{e.lineTo(t,l)},nl=(e,t,l)=>{e.lineTo(l,t)},io=Qi(0),xs=Qi(1),Xi=(e,t,l,n,o,i)=>{e.arc(t,l,n,o,i)},ea=(e,t,l,n,o,i)=>{e.arc(l,t,n,o,i)},ta=(e,t,l,n,o,i,u)=>{
e.bezierCurveTo(t,l,n,o,i,u)},na=(e,t,l,n,o,i,u)=>{e.bezierCurveTo(l,t,o,n,u,i)};function la(e){return(t,l,n,o,i)=>_n(t,l,(u,f,h,p,S,b,w,A,O,F,V)=>{let{pxRound:W,
points:x}=u,$,T;p.ori==0?($=so,T=Xi):($=ro,T=ea);let M=he(x.width*ie,3),E=(x.size-x.width)/2*ie,j=he(E*2,3),U=new Path2D,Z=new Path2D,{left:Y,top:_,width:G,height:R}=t.
bbox;io(Z,Y-j,_-j,G+j*2,R+j*2);let q=I=>{if(h[I]!=null){let te=W(b(f[I],p,F,A)),B=W(w(h[I],S,V,O));$(U,te+E,B),T(U,te,B,E,0,Jl*2)}};if(i)i.forEach(q);else for(let I=n;I<=
o;I++)q(I);return{stroke:M>0?U:null,fill:U,clip:Z,flags:Xn|is}})}function oa(e){return(t,l,n,o,i,u)=>{n!=o&&(i!=n&&u!=n&&e(t,l,n),i!=o&&u!=o&&e(t,l,o),e(t,l,u))}}
var rf=oa(tl),af=oa(nl);function sa(e){let t=se(e?.alignGaps,0);return(l,n,o,i)=>_n(l,n,(u,f,h,p,S,b,w,A,O,F,V)=>{[o,i]=eo(h,o,i);let W=u.pxRound,x=R=>W(b(R,p,F,
A)),$=R=>W(w(R,S,V,O)),T,M;p.ori==0?(T=tl,M=rf):(T=nl,M=af);let E=p.dir*(p.ori==0?1:-1),j={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:Xn},U=j.
stroke,Z=!1;if(i-o>=F*4){let R=D=>l.posToVal(D,p.key,!0),q=null,I=null,te,B,Xe,ve=x(f[E==1?o:i]),le=x(f[o]),fe=x(f[i]),Q=R(E==1?le+1:fe-1);for(let D=E==1?o:i;D>=
o&&D<=i;D+=E){let Le=f[D],ke=(E==1?Le<Q:Le>Q)?ve:x(Le),ae=h[D];ke==ve?ae!=null?(B=ae,q==null?(T(U,ke,$(B)),te=q=I=B):B<q?q=B:B>I&&(I=B)):ae===null&&(Z=!0):(q!=null&&
M(U,ve,$(q),$(I),$(te),$(B)),ae!=null?(B=ae,T(U,ke,$(B)),q=I=te=B):(q=I=null,ae===null&&(Z=!0)),ve=ke,Q=R(ve+E))}q!=null&&q!=I&&Xe!=ve&&M(U,ve,$(q),$(I),$(te),$(
B))}else for(let R=E==1?o:i;R>=o&&R<=i;R+=E){let q=h[R];q===null?Z=!0:q!=null&&T(U,x(f[R]),$(q))}let[_,G]=vs(l,n);if(u.fill!=null||_!=0){let R=j.fill=new Path2D(
U),q=u.fillTo(l,n,u.min,u.max,_),I=$(q),te=x(f[o]),B=x(f[i]);E==-1&&([B,te]=[te,B]),T(R,B,I),T(R,te,I)}if(!u.spanGaps){let R=[];Z&&R.push(...ks(f,h,o,i,E,x,t)),
j.gaps=R=u.gaps(l,n,o,i,R),j.clip=oo(R,p.ori,A,O,F,V)}return G!=0&&(j.band=G==2?[Kt(l,n,o,i,U,-1),Kt(l,n,o,i,U,1)]:Kt(l,n,o,i,U,G)),j})}function uf(e){let t=se(
e.align,1),l=se(e.ascDesc,!1),n=se(e.alignGaps,0),o=se(e.extend,!1);return(i,u,f,h)=>_n(i,u,(p,S,b,w,A,O,F,V,W,x,$)=>{[f,h]=eo(b,f,h);let T=p.pxRound,{left:M,width:E}=i.
bbox,j=le=>T(O(le,w,x,V)),U=le=>T(F(le,A,$,W)),Z=w.ori==0?tl:nl,Y={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:Xn},_=Y.stroke,G=w.dir*(w.ori==
0?1:-1),R=U(b[G==1?f:h]),q=j(S[G==1?f:h]),I=q,te=q;o&&t==-1&&(te=M,Z(_,te,R)),Z(_,q,R);for(let le=G==1?f:h;le>=f&&le<=h;le+=G){let fe=b[le];if(fe==null)continue;
let Q=j(S[le]),D=U(fe);t==1?Z(_,Q,R):Z(_,I,D),Z(_,Q,D),R=D,I=Q}let B=I;o&&t==1&&(B=M+E,Z(_,B,R));let[Xe,ve]=vs(i,u);if(p.fill!=null||Xe!=0){let le=Y.fill=new Path2D(
_),fe=p.fillTo(i,u,p.min,p.max,Xe),Q=U(fe);Z(le,B,Q),Z(le,te,Q)}if(!p.spanGaps){let le=[];le.push(...ks(S,b,f,h,G,j,n));let fe=p.width*ie/2,Q=l||t==1?fe:-fe,D=l||
t==-1?-fe:fe;le.forEach(Le=>{Le[0]+=Q,Le[1]+=D}),Y.gaps=le=p.gaps(i,u,f,h,le),Y.clip=oo(le,w.ori,V,W,x,$)}return ve!=0&&(Y.band=ve==2?[Kt(i,u,f,h,_,-1),Kt(i,u,f,
h,_,1)]:Kt(i,u,f,h,_,ve)),Y})}function yi(e,t,l,n,o,i,u=me){if(e.length>1){let f=null;for(let h=0,p=1/0;h<e.length;h++)if(t[h]!==void 0){if(f!=null){let S=Ne(e[h]-
e[f]);S<p&&(p=S,u=Ne(l(e[h],n,o,i)-l(e[f],n,o,i)))}f=h}}return u}function cf(e){e=e||xl;let t=se(e.size,[.6,me,1]),l=e.align||0,n=e.gap||0,o=e.radius;o=o==null?
[0,0]:typeof o=="number"?[o,0]:o;let i=ee(o),u=1-t[0],f=se(t[1],me),h=se(t[2],1),p=se(e.disp,xl),S=se(e.each,A=>{}),{fill:b,stroke:w}=p;return(A,O,F,V)=>_n(A,O,
(W,x,$,T,M,E,j,U,Z,Y,_)=>{let G=W.pxRound,R=l,q=n*ie,I=f*ie,te=h*ie,B,Xe;T.ori==0?[B,Xe]=i(A,O):[Xe,B]=i(A,O);let ve=T.dir*(T.ori==0?1:-1),le=T.ori==0?io:xs,fe=T.
ori==0?S:(P,ge,Ae,Ln,an,Nt,un)=>{S(P,ge,Ae,an,Ln,un,Nt)},Q=se(A.bands,gs).find(P=>P.series[0]==O),D=Q!=null?Q.dir:0,Le=W.fillTo(A,O,W.min,W.max,D),qe=G(j(Le,M,_,
Z)),ke,ae,Tt,ot=Y,Te=G(W.width*ie),Pt=!1,zt=null,dt=null,jt=null,Cn=null;b!=null&&(Te==0||w!=null)&&(Pt=!0,zt=b.values(A,O,F,V),dt=new Map,new Set(zt).forEach(P=>{
P!=null&&dt.set(P,new Path2D)}),Te>0&&(jt=w.values(A,O,F,V),Cn=new Map,new Set(jt).forEach(P=>{P!=null&&Cn.set(P,new Path2D)})));let{x0:En,size:sl}=p;if(En!=null&&
sl!=null){R=1,x=En.values(A,O,F,V),En.unit==2&&(x=x.map(Ae=>A.posToVal(U+Ae*Y,T.key,!0)));let P=sl.values(A,O,F,V);sl.unit==2?ae=P[0]*Y:ae=E(P[0],T,Y,U)-E(0,T,Y,
U),ot=yi(x,$,E,T,Y,U,ot),Tt=ot-ae+q}else ot=yi(x,$,E,T,Y,U,ot),Tt=ot*u+q,ae=ot-Tt;Tt<1&&(Tt=0),Te>=ae/2&&(Te=0),Tt<5&&(G=Mi);let Ml=Tt>0,sn=ot-Tt-(Ml?Te:0);ae=G(
os(sn,te,I)),ke=(R==0?ae/2:R==ve?0:ae)-R*ve*((R==0?q/2:0)+(Ml?Te/2:0));let Ke={stroke:null,fill:null,clip:null,band:null,gaps:null,flags:0},Mn=Pt?null:new Path2D,
Wt=null;if(Q!=null)Wt=A.data[Q.series[1]];else{let{y0:P,y1:ge}=p;P!=null&&ge!=null&&($=ge.values(A,O,F,V),Wt=P.values(A,O,F,V))}let rn=B*ae,J=Xe*ae;for(let P=ve==
1?F:V;P>=F&&P<=V;P+=ve){let ge=$[P];if(ge==null)continue;if(Wt!=null){let et=Wt[P]??0;if(ge-et==0)continue;qe=j(et,M,_,Z)}let Ae=T.distr!=2||p!=null?x[P]:P,Ln=E(
Ae,T,Y,U),an=j(se(ge,Le),M,_,Z),Nt=G(Ln-ke),un=G(Qe(an,qe)),st=G(Ot(an,qe)),pt=un-st;if(ge!=null){let et=ge<0?J:rn,_t=ge<0?rn:J;Pt?(Te>0&&jt[P]!=null&&le(Cn.get(
jt[P]),Nt,st+ct(Te/2),ae,Qe(0,pt-Te),et,_t),zt[P]!=null&&le(dt.get(zt[P]),Nt,st+ct(Te/2),ae,Qe(0,pt-Te),et,_t)):le(Mn,Nt,st+ct(Te/2),ae,Qe(0,pt-Te),et,_t),fe(A,
O,P,Nt-Te/2,st,ae+Te,pt)}}return Te>0?Ke.stroke=Pt?Cn:Mn:Pt||(Ke._fill=W.width==0?W._fill:W._stroke??W._fill,Ke.width=0),Ke.fill=Pt?dt:Mn,Ke})}function ff(e,t){
let l=se(t?.alignGaps,0);return(n,o,i,u)=>_n(n,o,(f,h,p,S,b,w,A,O,F,V,W)=>{[i,u]=eo(p,i,u);let x=f.pxRound,$=B=>x(w(B,S,V,O)),T=B=>x(A(B,b,W,F)),M,E,j;S.ori==0?
(M=so,j=tl,E=ta):(M=ro,j=nl,E=na);let U=S.dir*(S.ori==0?1:-1),Z=$(h[U==1?i:u]),Y=Z,_=[],G=[];for(let B=U==1?i:u;B>=i&&B<=u;B+=U)if(p[B]!=null){let ve=h[B],le=$(
ve);_.push(Y=le),G.push(T(p[B]))}let R={stroke:e(_,G,M,j,E,x),fill:null,clip:null,band:null,gaps:null,flags:Xn},q=R.stroke,[I,te]=vs(n,o);if(f.fill!=null||I!=0){
let B=R.fill=new Path2D(q),Xe=f.fillTo(n,o,f.min,f.max,I),ve=T(Xe);j(B,Y,ve),j(B,Z,ve)}if(!f.spanGaps){let B=[];B.push(...ks(h,p,i,u,U,$,l)),R.gaps=B=f.gaps(n,o,
i,u,B),R.clip=oo(B,S.ori,O,F,V,W)}return te!=0&&(R.band=te==2?[Kt(n,o,i,u,q,-1),Kt(n,o,i,u,q,1)]:Kt(n,o,i,u,q,te)),R})}function df(e){return ff(pf,e)}function pf(e,t,l,n,o,i){
let u=e.length;if(u<2)return null;let f=new Path2D;if(l(f,e[0],t[0]),u==2)n(f,e[1],t[1]);else{let h=Array(u),p=Array(u-1),S=Array(u-1),b=Array(u-1);for(let w=0;w<
u-1;w++)S[w]=t[w+1]-t[w],b[w]=e[w+1]-e[w],p[w]=S[w]/b[w];h[0]=p[0];for(let w=1;w<u-1;w++)p[w]===0||p[w-1]===0||p[w-1]>0!=p[w]>0?h[w]=0:(h[w]=3*(b[w-1]+b[w])/((2*
b[w]+b[w-1])/p[w-1]+(b[w]+2*b[w-1])/p[w]),isFinite(h[w])||(h[w]=0));h[u-1]=p[u-2];for(let w=0;w<u-1;w++)o(f,e[w]+b[w]/3,t[w]+h[w]*b[w]/3,e[w+1]-b[w]/3,t[w+1]-h[w+
1]*b[w]/3,e[w+1],t[w+1])}return f}var as=new Set;function Si(){for(let e of as)e.syncRect(!0)}el&&(xn(Yu,jn,Si),xn(qu,jn,Si,!0),xn(Zl,jn,()=>{Ve.pxRatio=ie}));var mf=sa(),
hf=la();function vi(e,t,l,n){return(n?[e[0],e[1]].concat(e.slice(2)):[e[0]].concat(e.slice(1))).map((i,u)=>us(i,u,t,l))}function gf(e,t){return e.map((l,n)=>n==
0?{}:Me({},t,l))}function us(e,t,l,n){return Me({},t==0?l:n,e)}function ra(e,t,l){return t==null?Zn:[t,l]}var bf=ra;function wf(e,t,l){return t==null?Zn:Ql(t,l,
ms,!0)}function ia(e,t,l,n){return t==null?Zn:to(t,l,e.scales[n].log,!1)}var yf=ia;function aa(e,t,l,n){return t==null?Zn:ps(t,l,e.scales[n].log,!1)}var Sf=aa;function vf(e,t,l,n,o){
let i=Qe(Xr(e),Xr(t)),u=t-e,f=At(o/n*u,l);do{let h=l[f],p=n*h/u;if(p>=o&&i+(h<5?on.get(h):0)<=17)return[h,p]}while(++f<l.length);return[0,0]}function ki(e){let t,
l;return e=e.replace(/(\d+)px/,(n,o)=>(t=Pe((l=+o)*ie))+"px"),[e,t,l]}function kf(e){e.show&&[e.font,e.labelFont].forEach(t=>{let l=he(t[2]*ie,1);t[0]=t[0].replace(
/[0-9.]+px/,l+"px"),t[1]=l})}function Ve(e,t,l){let n={mode:se(e.mode,1)},o=n.mode;function i(s,r,a,c){let d=r.valToPct(s);return c+a*(r.dir==-1?1-d:d)}function u(s,r,a,c){
let d=r.valToPct(s);return c+a*(r.dir==-1?d:1-d)}function f(s,r,a,c){return r.ori==0?i(s,r,a,c):u(s,r,a,c)}n.valToPosH=i,n.valToPosV=u;let h=!1;n.status=0;let p=n.
root=vt(Mu);if(e.id!=null&&(p.id=e.id),ut(p,e.class),e.title){let s=vt(Ou,p);s.textContent=e.title}let S=Lt("canvas"),b=n.ctx=S.getContext("2d"),w=vt(Pu,p);xn("\
click",w,s=>{s.target===O&&(be!=In||xe!=Vn)&&We.click(n,s)},!0);let A=n.under=vt(Nu,w);w.appendChild(S);let O=n.over=vt(Ru,w);e=Qn(e);let F=+se(e.pxAlign,1),V=wi(
F);(e.plugins||[]).forEach(s=>{s.opts&&(e=s.opts(n,e)||e)});let W=e.ms||.001,x=n.series=o==1?vi(e.series||[],fi,gi,!1):gf(e.series||[null],hi),$=n.axes=vi(e.axes||
[],ci,pi,!0),T=n.scales={},M=n.bands=e.bands||[];M.forEach(s=>{s.fill=ee(s.fill||null),s.dir=se(s.dir,-1)});let E=o==2?x[1].facets[0].scale:x[0].scale,j={axes:tu,
series:Ja},U=(e.drawOrder||["axes","series"]).map(s=>j[s]);function Z(s){let r=s.distr==3?a=>qt(a>0?a:s.clamp(n,a,s.min,s.max,s.key)):s.distr==4?a=>Jo(a,s.asinh):
s.distr==100?a=>s.fwd(a):a=>a;return a=>{let c=r(a),{_min:d,_max:g}=s,y=g-d;return(c-d)/y}}function Y(s){let r=T[s];if(r==null){let a=(e.scales||xl)[s]||xl;if(a.
from!=null){Y(a.from);let c=Me({},T[a.from],a,{key:s});c.valToPct=Z(c),T[s]=c}else{r=T[s]=Me({},s==E?Ji:lf,a),r.key=s;let c=r.time,d=r.range,g=ln(d);if((s!=E||o==
2&&!c)&&(g&&(d[0]==null||d[1]==null)&&(d={min:d[0]==null?Jr:{mode:1,hard:d[0],soft:d[0]},max:d[1]==null?Jr:{mode:1,hard:d[1],soft:d[1]}},g=!1),!g&&lo(d))){let y=d;
d=(v,k,C)=>k==null?Zn:Ql(k,C,y)}r.range=ee(d||(c?bf:s==E?r.distr==3?yf:r.distr==4?Sf:ra:r.distr==3?ia:r.distr==4?aa:wf)),r.auto=ee(g?!1:r.auto),r.clamp=ee(r.clamp||
nf),r._min=r._max=null,r.valToPct=Z(r)}}}Y("x"),Y("y"),o==1&&x.forEach(s=>{Y(s.scale)}),$.forEach(s=>{Y(s.scale)});for(let s in e.scales)Y(s);let _=T[E],G=_.distr,
R,q;_.ori==0?(ut(p,Lu),R=i,q=u):(ut(p,Au),R=u,q=i);let I={};for(let s in T){let r=T[s];(r.min!=null||r.max!=null)&&(I[s]={min:r.min,max:r.max},r.min=r.max=null)}
let te=e.tzDate||(s=>new Date(Pe(s/W))),B=e.fmtDate||bs,Xe=W==1?Lc(te):Pc(te),ve=ii(te,ri(W==1?Mc:Oc,B)),le=ui(te,ai(Rc,B)),fe=[],Q=n.legend=Me({},Fc,e.legend),
D=n.cursor=Me({},Wc,{drag:{y:o==2}},e.cursor),Le=Q.show,qe=D.show,ke=Q.markers;Q.idxs=fe,ke.width=ee(ke.width),ke.dash=ee(ke.dash),ke.stroke=ee(ke.stroke),ke.fill=
ee(ke.fill);let ae,Tt,ot,Te=[],Pt=[],zt,dt=!1,jt={};if(Q.live){let s=x[1]?x[1].values:null;dt=s!=null,zt=dt?s(n,1,0):{_:0};for(let r in zt)jt[r]=fs}if(Le)if(ae=
Lt("table",Iu,p),ot=Lt("tbody",null,ae),Q.mount(n,ae),dt){Tt=Lt("thead",null,ae,ot);let s=Lt("tr",null,Tt);Lt("th",null,s);for(var Cn in zt)Lt("th",Fr,s).textContent=
Cn}else ut(ae,zu),Q.live&&ut(ae,Vu);let En={show:!0},sl={show:!1};function Ml(s,r){if(r==0&&(dt||!Q.live||o==2))return Zn;let a=[],c=Lt("tr",Wu,ot,ot.childNodes[r]);
ut(c,s.class),s.show||ut(c,kn);let d=Lt("th",null,c);if(ke.show){let v=vt(Gu,d);if(r>0){let k=ke.width(n,r);k&&(v.style.border=k+"px "+ke.dash(n,r)+" "+ke.stroke(
n,r)),v.style.background=ke.fill(n,r)}}let g=vt(Fr,d);s.label instanceof HTMLElement?g.appendChild(s.label):g.textContent=s.label,r>0&&(ke.show||(g.style.color=
s.width>0?ke.stroke(n,r):ke.fill(n,r)),Ke("click",d,v=>{if(D._lock)return;fn(v);let k=x.indexOf(s);if((v.ctrlKey||v.metaKey)!=Q.isolate){let C=x.some((L,N)=>N>0&&
N!=k&&L.show);x.forEach((L,N)=>{N>0&&Dt(N,C?N==k?En:sl:En,!0,Ee.setSeries)})}else Dt(k,{show:!s.show},!0,Ee.setSeries)},!1),On&&Ke(Vr,d,v=>{D._lock||(fn(v),Dt(x.
indexOf(s),Wn,!0,Ee.setSeries))},!1));for(var y in zt){let v=Lt("td",Uu,c);v.textContent="--",a.push(v)}return[c,a]}let sn=new Map;function Ke(s,r,a,c=!0){let d=sn.
get(r)||{},g=D.bind[s](n,r,a,c);g&&(xn(s,r,d[s]=g),sn.set(r,d))}function Mn(s,r,a){let c=sn.get(r)||{};for(let d in c)(s==null||d==s)&&(ls(d,r,c[d]),delete c[d]);
s==null&&sn.delete(r)}let Wt=0,rn=0,J=0,P=0,ge=0,Ae=0,Ln=ge,an=Ae,Nt=J,un=P,st=0,pt=0,et=0,_t=0;n.bbox={};let mo=!1,Ll=!1,An=!1,cn=!1,Al=!1,mt=!1;function ho(s,r,a){
(a||s!=n.width||r!=n.height)&&As(s,r),Hn(!1),An=!0,Ll=!0,Fn()}function As(s,r){n.width=Wt=J=s,n.height=rn=P=r,ge=Ae=0,Wa(),Ga();let a=n.bbox;st=a.left=Sn(ge*ie,
.5),pt=a.top=Sn(Ae*ie,.5),et=a.width=Sn(J*ie,.5),_t=a.height=Sn(P*ie,.5)}let Ia=3;function Va(){let s=!1,r=0;for(;!s;){r++;let a=Xa(r),c=eu(r);s=r==Ia||a&&c,s||
(As(n.width,n.height),Ll=!0)}}function za({width:s,height:r}){ho(s,r)}n.setSize=za;function Wa(){let s=!1,r=!1,a=!1,c=!1;$.forEach((d,g)=>{if(d.show&&d._show){let{
side:y,_size:v}=d,k=y%2,C=d.label!=null?d.labelSize:0,L=v+C;L>0&&(k?(J-=L,y==3?(ge+=L,c=!0):a=!0):(P-=L,y==0?(Ae+=L,s=!0):r=!0))}}),dn[0]=s,dn[1]=a,dn[2]=r,dn[3]=
c,J-=Jt[1]+Jt[3],ge+=Jt[3],P-=Jt[2]+Jt[0],Ae+=Jt[0]}function Ga(){let s=ge+J,r=Ae+P,a=ge,c=Ae;function d(g,y){switch(g){case 1:return s+=y,s-y;case 2:return r+=
y,r-y;case 3:return a-=y,a+y;case 0:return c-=y,c+y}}$.forEach((g,y)=>{if(g.show&&g._show){let v=g.side;g._pos=d(v,g._size),g.label!=null&&(g._lpos=d(v,g.labelSize))}})}
if(D.dataIdx==null){let s=D.hover,r=s.skip=new Set(s.skip??[]);r.add(void 0);let a=s.prox=ee(s.prox),c=s.bias??=0;D.dataIdx=(d,g,y,v)=>{if(g==0)return y;let k=y,
C=a(d,g,y,v)??me,L=C>=0&&C<me,N=_.ori==0?J:P,K=D.left,re=t[0],oe=t[g];if(r.has(oe[y])){k=null;let X=null,z=null,H;if(c==0||c==-1)for(H=y;X==null&&H-- >0;)r.has(
oe[H])||(X=H);if(c==0||c==1)for(H=y;z==null&&H++<oe.length;)r.has(oe[H])||(z=H);if(X!=null||z!=null)if(L){let ye=X==null?-1/0:R(re[X],_,N,0),_e=z==null?1/0:R(re[z],
_,N,0),Be=K-ye,de=_e-K;Be<=de?Be<=C&&(k=X):de<=C&&(k=z)}else k=z==null?X:X==null?z:y-X<=z-y?X:z}else L&&Ne(K-R(re[y],_,N,0))>C&&(k=null);return k}}let fn=s=>{D.
event=s};D.idxs=fe,D._lock=!1;let Ge=D.points;Ge.show=ee(Ge.show),Ge.size=ee(Ge.size),Ge.stroke=ee(Ge.stroke),Ge.width=ee(Ge.width),Ge.fill=ee(Ge.fill);let Rt=n.
focus=Me({},e.focus||{alpha:.3},D.focus),On=Rt.prox>=0,Pn=On&&Ge.one,ht=[],Nn=[],Rn=[];function Os(s,r){let a=Ge.show(n,r);if(a instanceof HTMLElement)return ut(
a,Bu),ut(a,s.class),Vt(a,-10,-10,J,P),O.insertBefore(a,ht[r]),a}function Ps(s,r){if(o==1||r>0){let a=o==1&&T[s.scale].time,c=s.value;s.value=a?ni(c)?ui(te,ai(c,
B)):c||le:c||Xc,s.label=s.label||(a?Uc:Gc)}if(Pn||r>0){s.width=s.width==null?1:s.width,s.paths=s.paths||mf||lc,s.fillTo=ee(s.fillTo||of),s.pxAlign=+se(s.pxAlign,
F),s.pxRound=wi(s.pxAlign),s.stroke=ee(s.stroke||null),s.fill=ee(s.fill||null),s._stroke=s._fill=s._paths=s._focus=null;let a=ef(Qe(1,s.width),1),c=s.points=Me(
{},{size:a,width:Qe(1,a*.2),stroke:s.stroke,space:a*2,paths:hf,_stroke:null,_fill:null},s.points);c.show=ee(c.show),c.filter=ee(c.filter),c.fill=ee(c.fill),c.stroke=
ee(c.stroke),c.paths=ee(c.paths),c.pxAlign=s.pxAlign}if(Le){let a=Ml(s,r);Te.splice(r,0,a[0]),Pt.splice(r,0,a[1]),Q.values.push(null)}if(qe){fe.splice(r,0,null);
let a=null;Pn?r==0&&(a=Os(s,r)):r>0&&(a=Os(s,r)),ht.splice(r,0,a),Nn.splice(r,0,0),Rn.splice(r,0,0)}$e("addSeries",r)}function Ua(s,r){r=r??x.length,s=o==1?us(s,
r,fi,gi):us(s,r,{},hi),x.splice(r,0,s),Ps(x[r],r)}n.addSeries=Ua;function Ya(s){if(x.splice(s,1),Le){Q.values.splice(s,1),Pt.splice(s,1);let r=Te.splice(s,1)[0];
Mn(null,r.firstChild),r.remove()}qe&&(fe.splice(s,1),ht.splice(s,1)[0].remove(),Nn.splice(s,1),Rn.splice(s,1)),$e("delSeries",s)}n.delSeries=Ya;let dn=[!1,!1,!1,
!1];function qa(s,r){if(s._show=s.show,s.show){let a=s.side%2,c=T[s.scale];c==null&&(s.scale=a?x[1].scale:E,c=T[s.scale]);let d=c.time;s.size=ee(s.size),s.space=
ee(s.space),s.rotate=ee(s.rotate),ln(s.incrs)&&s.incrs.forEach(y=>{!on.has(y)&&on.set(y,Oi(y))}),s.incrs=ee(s.incrs||(c.distr==2?_c:d?W==1?Ec:Ac:vn)),s.splits=ee(
s.splits||(d&&c.distr==1?Xe:c.distr==3?ss:c.distr==4?Kc:qc)),s.stroke=ee(s.stroke),s.grid.stroke=ee(s.grid.stroke),s.ticks.stroke=ee(s.ticks.stroke),s.border.stroke=
ee(s.border.stroke);let g=s.values;s.values=ln(g)&&!ln(g[0])?ee(g):d?ln(g)?ii(te,ri(g,B)):ni(g)?Nc(te,g):g||ve:g||Yc,s.filter=ee(s.filter||(c.distr>=3&&c.log==10?
Zc:c.distr==3&&c.log==2?Qc:Li)),s.font=ki(s.font),s.labelFont=ki(s.labelFont),s._size=s.size(n,null,r,0),s._space=s._rotate=s._incrs=s._found=s._splits=s._values=
null,s._size>0&&(dn[r]=!0,s._el=vt(Du,w))}}function rl(s,r,a,c){let[d,g,y,v]=a,k=r%2,C=0;return k==0&&(v||g)&&(C=r==0&&!d||r==2&&!y?Pe(ci.size/3):0),k==1&&(d||y)&&
(C=r==1&&!g||r==3&&!v?Pe(pi.size/2):0),C}let Ns=n.padding=(e.padding||[rl,rl,rl,rl]).map(s=>ee(se(s,rl))),Jt=n._padding=Ns.map((s,r)=>s(n,r,dn,0)),ze,Re=null,De=null,
Ol=o==1?x[0].idxs:null,Ct=null,il=!1;function Rs(s,r){if(t=s??[],n.data=n._data=t,o==2){ze=0;for(let a=1;a<x.length;a++)ze+=t[a][0].length}else{t.length==0&&(n.
data=n._data=t=[[]]),Ct=t[0],ze=Ct.length;let a=t;if(G==2){a=t.slice();let c=a[0]=Array(ze);for(let d=0;d<ze;d++)c[d]=d}n._data=t=a}if(Hn(!0),$e("setData"),G==2&&
(An=!0),r!==!1){let a=_;a.auto(n,il)?go():Qt(E,a.min,a.max),cn=cn||D.left>=0,mt=!0,Fn()}}n.setData=Rs;function go(){il=!0;let s,r;o==1&&(ze>0?(Re=Ol[0]=0,De=Ol[1]=
ze-1,s=t[0][Re],r=t[0][De],G==2?(s=Re,r=De):s==r&&(G==3?[s,r]=to(s,s,_.log,!1):G==4?[s,r]=ps(s,s,_.log,!1):_.time?r=s+Pe(86400/W):[s,r]=Ql(s,r,ms,!0))):(Re=Ol[0]=
s=null,De=Ol[1]=r=null)),Qt(E,s,r)}let Pl,Dn,bo,wo,yo,So,vo,ko,xo,tt;function Ds(s,r,a,c,d,g){s??=Br,a??=gs,c??="butt",d??=Br,g??="round",s!=Pl&&(b.strokeStyle=
Pl=s),d!=Dn&&(b.fillStyle=Dn=d),r!=bo&&(b.lineWidth=bo=r),g!=yo&&(b.lineJoin=yo=g),c!=So&&(b.lineCap=So=c),a!=wo&&b.setLineDash(wo=a)}function Hs(s,r,a,c){r!=Dn&&
(b.fillStyle=Dn=r),s!=vo&&(b.font=vo=s),a!=ko&&(b.textAlign=ko=a),c!=xo&&(b.textBaseline=xo=c)}function To(s,r,a,c,d=0){if(c.length>0&&s.auto(n,il)&&(r==null||r.
min==null)){let g=se(Re,0),y=se(De,c.length-1),v=a.min==null?Zu(c,g,y,d,s.distr==3):[a.min,a.max];s.min=Ot(s.min,a.min=v[0]),s.max=Qe(s.max,a.max=v[1])}}let Fs={
min:null,max:null};function Ka(){for(let c in T){let d=T[c];I[c]==null&&(d.min==null||I[E]!=null&&d.auto(n,il))&&(I[c]=Fs)}for(let c in T){let d=T[c];I[c]==null&&
d.from!=null&&I[d.from]!=null&&(I[c]=Fs)}I[E]!=null&&Hn(!0);let s={};for(let c in I){let d=I[c];if(d!=null){let g=s[c]=Qn(T[c],rc);if(d.min!=null)Me(g,d);else if(c!=
E||o==2)if(ze==0&&g.from==null){let y=g.range(n,null,null,c);g.min=y[0],g.max=y[1]}else g.min=me,g.max=-me}}if(ze>0){x.forEach((c,d)=>{if(o==1){let g=c.scale,y=I[g];
if(y==null)return;let v=s[g];if(d==0){let k=v.range(n,v.min,v.max,g);v.min=k[0],v.max=k[1],Re=At(v.min,t[0]),De=At(v.max,t[0]),De-Re>1&&(t[0][Re]<v.min&&Re++,t[0][De]>
v.max&&De--),c.min=Ct[Re],c.max=Ct[De]}else c.show&&c.auto&&To(v,y,c,t[d],c.sorted);c.idxs[0]=Re,c.idxs[1]=De}else if(d>0&&c.show&&c.auto){let[g,y]=c.facets,v=g.
scale,k=y.scale,[C,L]=t[d],N=s[v],K=s[k];N!=null&&To(N,I[v],g,C,g.sorted),K!=null&&To(K,I[k],y,L,y.sorted),c.min=y.min,c.max=y.max}});for(let c in s){let d=s[c],
g=I[c];if(d.from==null&&(g==null||g.min==null)){let y=d.range(n,d.min==me?null:d.min,d.max==-me?null:d.max,c);d.min=y[0],d.max=y[1]}}}for(let c in s){let d=s[c];
if(d.from!=null){let g=s[d.from];if(g.min==null)d.min=d.max=null;else{let y=d.range(n,g.min,g.max,c);d.min=y[0],d.max=y[1]}}}let r={},a=!1;for(let c in s){let d=s[c],
g=T[c];if(g.min!=d.min||g.max!=d.max){g.min=d.min,g.max=d.max;let y=g.distr;g._min=y==3?qt(g.min):y==4?Jo(g.min,g.asinh):y==100?g.fwd(g.min):g.min,g._max=y==3?qt(
g.max):y==4?Jo(g.max,g.asinh):y==100?g.fwd(g.max):g.max,r[c]=a=!0}}if(a){x.forEach((c,d)=>{o==2?d>0&&r.y&&(c._paths=null):r[c.scale]&&(c._paths=null)});for(let c in r)
An=!0,$e("setScale",c);qe&&D.left>=0&&(cn=mt=!0)}for(let c in I)I[c]=null}function ja(s){let r=os(Re-1,0,ze-1),a=os(De+1,0,ze-1);for(;s[r]==null&&r>0;)r--;for(;s[a]==
null&&a<ze-1;)a++;return[r,a]}function Ja(){if(ze>0){let s=x.some(r=>r._focus)&&tt!=Rt.alpha;s&&(b.globalAlpha=tt=Rt.alpha),x.forEach((r,a)=>{if(a>0&&r.show&&($s(
a,!1),$s(a,!0),r._paths==null)){let c=tt;tt!=r.alpha&&(b.globalAlpha=tt=r.alpha);let d=o==2?[0,t[a][0].length-1]:ja(t[a]);r._paths=r.paths(n,a,d[0],d[1]),tt!=c&&
(b.globalAlpha=tt=c)}}),x.forEach((r,a)=>{if(a>0&&r.show){let c=tt;tt!=r.alpha&&(b.globalAlpha=tt=r.alpha),r._paths!=null&&Bs(a,!1);{let d=r._paths!=null?r._paths.
gaps:null,g=r.points.show(n,a,Re,De,d),y=r.points.filter(n,a,g,d);(g||y)&&(r.points._paths=r.points.paths(n,a,Re,De,y),Bs(a,!0))}tt!=c&&(b.globalAlpha=tt=c),$e(
"drawSeries",a)}}),s&&(b.globalAlpha=tt=1)}}function $s(s,r){let a=r?x[s].points:x[s];a._stroke=a.stroke(n,s),a._fill=a.fill(n,s)}function Bs(s,r){let a=r?x[s].
points:x[s],{stroke:c,fill:d,clip:g,flags:y,_stroke:v=a._stroke,_fill:k=a._fill,_width:C=a.width}=a._paths;C=he(C*ie,3);let L=null,N=C%2/2;r&&k==null&&(k=C>0?"#\
fff":v);let K=a.pxAlign==1&&N>0;if(K&&b.translate(N,N),!r){let re=st-C/2,oe=pt-C/2,X=et+C,z=_t+C;L=new Path2D,L.rect(re,oe,X,z)}r?_o(v,C,a.dash,a.cap,k,c,d,y,g):
Za(s,v,C,a.dash,a.cap,k,c,d,y,L,g),K&&b.translate(-N,-N)}function Za(s,r,a,c,d,g,y,v,k,C,L){let N=!1;k!=0&&M.forEach((K,re)=>{if(K.series[0]==s){let oe=x[K.series[1]],
X=t[K.series[1]],z=(oe._paths||xl).band;ln(z)&&(z=K.dir==1?z[0]:z[1]);let H,ye=null;oe.show&&z&&Xu(X,Re,De)?(ye=K.fill(n,re)||g,H=oe._paths.clip):z=null,_o(r,a,
c,d,ye,y,v,k,C,L,H,z),N=!0}}),N||_o(r,a,c,d,g,y,v,k,C,L)}let Is=Xn|is;function _o(s,r,a,c,d,g,y,v,k,C,L,N){Ds(s,r,a,c,d),(k||C||N)&&(b.save(),k&&b.clip(k),C&&b.
clip(C)),N?(v&Is)==Is?(b.clip(N),L&&b.clip(L),Rl(d,y),Nl(s,g,r)):v&is?(Rl(d,y),b.clip(N),Nl(s,g,r)):v&Xn&&(b.save(),b.clip(N),L&&b.clip(L),Rl(d,y),b.restore(),Nl(
s,g,r)):(Rl(d,y),Nl(s,g,r)),(k||C||N)&&b.restore()}function Nl(s,r,a){a>0&&(r instanceof Map?r.forEach((c,d)=>{b.strokeStyle=Pl=d,b.stroke(c)}):r!=null&&s&&b.stroke(
r))}function Rl(s,r){r instanceof Map?r.forEach((a,c)=>{b.fillStyle=Dn=c,b.fill(a)}):r!=null&&s&&b.fill(r)}function Qa(s,r,a,c){let d=$[s],g;if(c<=0)g=[0,0];else{
let y=d._space=d.space(n,s,r,a,c),v=d._incrs=d.incrs(n,s,r,a,c,y);g=vf(r,a,v,c,y)}return d._found=g}function Co(s,r,a,c,d,g,y,v,k,C){let L=y%2/2;F==1&&b.translate(
L,L),Ds(v,y,k,C,v),b.beginPath();let N,K,re,oe,X=d+(c==0||c==3?-g:g);a==0?(K=d,oe=X):(N=d,re=X);for(let z=0;z<s.length;z++)r[z]!=null&&(a==0?N=re=s[z]:K=oe=s[z],
b.moveTo(N,K),b.lineTo(re,oe));b.stroke(),F==1&&b.translate(-L,-L)}function Xa(s){let r=!0;return $.forEach((a,c)=>{if(!a.show)return;let d=T[a.scale];if(d.min==
null){a._show&&(r=!1,a._show=!1,Hn(!1));return}else a._show||(r=!1,a._show=!0,Hn(!1));let g=a.side,y=g%2,{min:v,max:k}=d,[C,L]=Qa(c,v,k,y==0?J:P);if(L==0)return;
let N=d.distr==2,K=a._splits=a.splits(n,c,v,k,C,L,N),re=d.distr==2?K.map(H=>Ct[H]):K,oe=d.distr==2?Ct[K[1]]-Ct[K[0]]:C,X=a._values=a.values(n,a.filter(n,re,c,L,
oe),c,L,oe);a._rotate=g==2?a.rotate(n,X,c,L):0;let z=a._size;a._size=kt(a.size(n,X,c,s)),z!=null&&a._size!=z&&(r=!1)}),r}function eu(s){let r=!0;return Ns.forEach(
(a,c)=>{let d=a(n,c,dn,s);d!=Jt[c]&&(r=!1),Jt[c]=d}),r}function tu(){for(let s=0;s<$.length;s++){let r=$[s];if(!r.show||!r._show)continue;let a=r.side,c=a%2,d,g,
y=r.stroke(n,s),v=a==0||a==3?-1:1,[k,C]=r._found;if(r.label!=null){let Je=r.labelGap*v,at=Pe((r._lpos+Je)*ie);Hs(r.labelFont[0],y,"center",a==2?"top":$r),b.save(),
c==1?(d=g=0,b.translate(at,Pe(pt+_t/2)),b.rotate((a==3?-Jl:Jl)/2)):(d=Pe(st+et/2),g=at);let hn=Ei(r.label)?r.label(n,s,k,C):r.label;b.fillText(hn,d,g),b.restore()}
if(C==0)continue;let L=T[r.scale],N=c==0?et:_t,K=c==0?st:pt,re=r._splits,oe=L.distr==2?re.map(Je=>Ct[Je]):re,X=L.distr==2?Ct[re[1]]-Ct[re[0]]:k,z=r.ticks,H=r.border,
ye=z.show?z.size:0,_e=Pe(ye*ie),Be=Pe((r.alignTo==2?r._size-ye-r.gap:r.gap)*ie),de=r._rotate*-Jl/180,Ce=V(r._pos*ie),rt=(_e+Be)*v,je=Ce+rt;g=c==0?je:0,d=c==1?je:
0;let gt=r.font[0],Et=r.align==1?qn:r.align==2?qo:de>0?qn:de<0?qo:c==0?"center":a==3?qo:qn,Ft=de||c==1?"middle":a==2?"top":$r;Hs(gt,y,Et,Ft);let it=r.font[1]*r.
lineGap,bt=re.map(Je=>V(f(Je,L,N,K))),Mt=r._values;for(let Je=0;Je<Mt.length;Je++){let at=Mt[Je];if(at!=null){c==0?d=bt[Je]:g=bt[Je],at=""+at;let hn=at.indexOf(
`
`)==-1?[at]:at.split(/\n/gm);for(let Ze=0;Ze<hn.length;Ze++){let sr=hn[Ze];de?(b.save(),b.translate(d,g+Ze*it),b.rotate(de),b.fillText(sr,0,0),b.restore()):b.fillText(
sr,d,g+Ze*it)}}}z.show&&Co(bt,z.filter(n,oe,s,C,X),c,a,Ce,_e,he(z.width*ie,3),z.stroke(n,s),z.dash,z.cap);let $t=r.grid;$t.show&&Co(bt,$t.filter(n,oe,s,C,X),c,c==
0?2:1,c==0?pt:st,c==0?_t:et,he($t.width*ie,3),$t.stroke(n,s),$t.dash,$t.cap),H.show&&Co([Ce],[1],c==0?1:0,c==0?1:2,c==1?pt:st,c==1?_t:et,he(H.width*ie,3),H.stroke(
n,s),H.dash,H.cap)}$e("drawAxes")}function Hn(s){x.forEach((r,a)=>{a>0&&(r._paths=null,s&&(o==1?(r.min=null,r.max=null):r.facets.forEach(c=>{c.min=null,c.max=null})))})}
let Dl=!1,Eo=!1,al=[];function nu(){Eo=!1;for(let s=0;s<al.length;s++)$e(...al[s]);al.length=0}function Fn(){Dl||(pc(Vs),Dl=!0)}function lu(s,r=!1){Dl=!0,Eo=r,s(
n),Vs(),r&&al.length>0&&queueMicrotask(nu)}n.batch=lu;function Vs(){if(mo&&(Ka(),mo=!1),An&&(Va(),An=!1),Ll){if(Se(A,qn,ge),Se(A,"top",Ae),Se(A,yl,J),Se(A,Sl,P),
Se(O,qn,ge),Se(O,"top",Ae),Se(O,yl,J),Se(O,Sl,P),Se(w,yl,Wt),Se(w,Sl,rn),S.width=Pe(Wt*ie),S.height=Pe(rn*ie),$.forEach(({_el:s,_show:r,_size:a,_pos:c,side:d})=>{
if(s!=null)if(r){let g=d===3||d===0?a:0,y=d%2==1;Se(s,y?"left":"top",c-g),Se(s,y?"width":"height",a),Se(s,y?"top":"left",y?Ae:ge),Se(s,y?"height":"width",y?P:J),
ns(s,kn)}else ut(s,kn)}),Pl=Dn=bo=yo=So=vo=ko=xo=wo=null,tt=1,fl(!0),ge!=Ln||Ae!=an||J!=Nt||P!=un){Hn(!1);let s=J/Nt,r=P/un;if(qe&&!cn&&D.left>=0){D.left*=s,D.top*=
r,$n&&Vt($n,Pe(D.left),0,J,P),Bn&&Vt(Bn,0,Pe(D.top),J,P);for(let a=0;a<ht.length;a++){let c=ht[a];c!=null&&(Nn[a]*=s,Rn[a]*=r,Vt(c,kt(Nn[a]),kt(Rn[a]),J,P))}}if(we.
show&&!Al&&we.left>=0&&we.width>0){we.left*=s,we.width*=s,we.top*=r,we.height*=r;for(let a in No)Se(zn,a,we[a])}Ln=ge,an=Ae,Nt=J,un=P}$e("setSize"),Ll=!1}Wt>0&&
rn>0&&(b.clearRect(0,0,S.width,S.height),$e("drawClear"),U.forEach(s=>s()),$e("draw")),we.show&&Al&&(Hl(we),Al=!1),qe&&cn&&(mn(null,!0,!1),cn=!1),Q.show&&Q.live&&
mt&&(Oo(),mt=!1),h||(h=!0,n.status=1,$e("ready")),il=!1,Dl=!1}n.redraw=(s,r)=>{An=r||!1,s!==!1?Qt(E,_.min,_.max):Fn()};function Mo(s,r){let a=T[s];if(a.from==null){
if(ze==0){let c=a.range(n,r.min,r.max,s);r.min=c[0],r.max=c[1]}if(r.min>r.max){let c=r.min;r.min=r.max,r.max=c}if(ze>1&&r.min!=null&&r.max!=null&&r.max-r.min<1e-16)
return;s==E&&a.distr==2&&ze>0&&(r.min=At(r.min,t[0]),r.max=At(r.max,t[0]),r.min==r.max&&r.max++),I[s]=r,mo=!0,Fn()}}n.setScale=Mo;let Lo,Ao,$n,Bn,zs,Ws,In,Vn,Gs,
Us,be,xe,Zt=!1,We=D.drag,He=We.x,Fe=We.y;qe&&(D.x&&(Lo=vt(Fu,O)),D.y&&(Ao=vt($u,O)),_.ori==0?($n=Lo,Bn=Ao):($n=Ao,Bn=Lo),be=D.left,xe=D.top);let we=n.select=Me(
{show:!0,over:!0,left:0,width:0,top:0,height:0},e.select),zn=we.show?vt(Hu,we.over?O:A):null;function Hl(s,r){if(we.show){for(let a in s)we[a]=s[a],a in No&&Se(
zn,a,s[a]);r!==!1&&$e("setSelect")}}n.setSelect=Hl;function ou(s){if(x[s].show)Le&&ns(Te[s],kn);else if(Le&&ut(Te[s],kn),qe){let a=Pn?ht[0]:ht[s];a!=null&&Vt(a,
-10,-10,J,P)}}function Qt(s,r,a){Mo(s,{min:r,max:a})}function Dt(s,r,a,c){r.focus!=null&&uu(s),r.show!=null&&x.forEach((d,g)=>{g>0&&(s==g||s==null)&&(d.show=r.show,
ou(g),o==2?(Qt(d.facets[0].scale,null,null),Qt(d.facets[1].scale,null,null)):Qt(d.scale,null,null),Fn())}),a!==!1&&$e("setSeries",s,r),c&&dl("setSeries",n,s,r)}
n.setSeries=Dt;function su(s,r){Me(M[s],r)}function ru(s,r){s.fill=ee(s.fill||null),s.dir=se(s.dir,-1),r=r??M.length,M.splice(r,0,s)}function iu(s){s==null?M.length=
0:M.splice(s,1)}n.addBand=ru,n.setBand=su,n.delBand=iu;function au(s,r){x[s].alpha=r,qe&&ht[s]!=null&&(ht[s].style.opacity=r),Le&&Te[s]&&(Te[s].style.opacity=r)}
let Gt,Xt,pn,Wn={focus:!0};function uu(s){if(s!=pn){let r=s==null,a=Rt.alpha!=1;x.forEach((c,d)=>{if(o==1||d>0){let g=r||d==0||d==s;c._focus=r?null:g,a&&au(d,g?
1:Rt.alpha)}}),pn=s,a&&Fn()}}Le&&On&&Ke(zr,ae,s=>{D._lock||(fn(s),pn!=null&&Dt(null,Wn,!0,Ee.setSeries))});function Ht(s,r,a){let c=T[r];a&&(s=s/ie-(c.ori==1?Ae:
ge));let d=J;c.ori==1&&(d=P,s=d-s),c.dir==-1&&(s=d-s);let g=c._min,y=c._max,v=s/d,k=g+(y-g)*v,C=c.distr;return C==3?Jn(10,k):C==4?tc(k,c.asinh):C==100?c.bwd(k):
k}function cu(s,r){let a=Ht(s,E,r);return At(a,t[0],Re,De)}n.valToIdx=s=>At(s,t[0]),n.posToIdx=cu,n.posToVal=Ht,n.valToPos=(s,r,a)=>T[r].ori==0?i(s,T[r],a?et:J,
a?st:0):u(s,T[r],a?_t:P,a?pt:0),n.setCursor=(s,r,a)=>{be=s.left,xe=s.top,mn(null,r,a)};function Ys(s,r){Se(zn,qn,we.left=s),Se(zn,yl,we.width=r)}function qs(s,r){
Se(zn,"top",we.top=s),Se(zn,Sl,we.height=r)}let ul=_.ori==0?Ys:qs,cl=_.ori==1?Ys:qs;function fu(){if(Le&&Q.live)for(let s=o==2?1:0;s<x.length;s++){if(s==0&&dt)continue;
let r=Q.values[s],a=0;for(let c in r)Pt[s][a++].firstChild.nodeValue=r[c]}}function Oo(s,r){if(s!=null&&(s.idxs?s.idxs.forEach((a,c)=>{fe[c]=a}):sc(s.idx)||fe.fill(
s.idx),Q.idx=fe[0]),Le&&Q.live){for(let a=0;a<x.length;a++)(a>0||o==1&&!dt)&&du(a,fe[a]);fu()}mt=!1,r!==!1&&$e("setLegend")}n.setLegend=Oo;function du(s,r){let a=x[s],
c=s==0&&G==2?Ct:t[s],d;dt?d=a.values(n,s,r)??jt:(d=a.value(n,r==null?null:c[r],s,r),d=d==null?jt:{_:d}),Q.values[s]=d}function mn(s,r,a){Gs=be,Us=xe,[be,xe]=D.move(
n,be,xe),D.left=be,D.top=xe,qe&&($n&&Vt($n,Pe(be),0,J,P),Bn&&Vt(Bn,0,Pe(xe),J,P));let c,d=Re>De;Gt=me,Xt=null;let g=_.ori==0?J:P,y=_.ori==1?J:P;if(be<0||ze==0||
d){c=D.idx=null;for(let v=0;v<x.length;v++){let k=ht[v];k!=null&&Vt(k,-10,-10,J,P)}On&&Dt(null,Wn,!0,s==null&&Ee.setSeries),Q.live&&(fe.fill(c),mt=!0)}else{let v,
k,C;o==1&&(v=_.ori==0?be:xe,k=Ht(v,E),c=D.idx=At(k,t[0],Re,De),C=R(t[0][c],_,g,0));let L=-10,N=-10,K=0,re=0,oe=!0,X="",z="";for(let H=o==2?1:0;H<x.length;H++){let ye=x[H],
_e=fe[H],Be=_e==null?null:o==1?t[H][_e]:t[H][1][_e],de=D.dataIdx(n,H,c,k),Ce=de==null?null:o==1?t[H][de]:t[H][1][de];if(mt=mt||Ce!=Be||de!=_e,fe[H]=de,H>0&&ye.show){
let rt=de==null?-10:de==c?C:R(o==1?t[0][de]:t[H][0][de],_,g,0),je=Ce==null?-10:q(Ce,o==1?T[ye.scale]:T[ye.facets[1].scale],y,0);if(On&&Ce!=null){let gt=_.ori==1?
be:xe,Et=Ne(Rt.dist(n,H,de,je,gt));if(Et<Gt){let Ft=Rt.bias;if(Ft!=0){let it=Ht(gt,ye.scale),bt=Ce>=0?1:-1,Mt=it>=0?1:-1;Mt==bt&&(Mt==1?Ft==1?Ce>=it:Ce<=it:Ft==
1?Ce<=it:Ce>=it)&&(Gt=Et,Xt=H)}else Gt=Et,Xt=H}}if(mt||Pn){let gt,Et;_.ori==0?(gt=rt,Et=je):(gt=je,Et=rt);let Ft,it,bt,Mt,$t,Je,at=!0,hn=Ge.bbox;if(hn!=null){at=
!1;let Ze=hn(n,H);bt=Ze.left,Mt=Ze.top,Ft=Ze.width,it=Ze.height}else bt=gt,Mt=Et,Ft=it=Ge.size(n,H);if(Je=Ge.fill(n,H),$t=Ge.stroke(n,H),Pn)H==Xt&&Gt<=Rt.prox&&
(L=bt,N=Mt,K=Ft,re=it,oe=at,X=Je,z=$t);else{let Ze=ht[H];Ze!=null&&(Nn[H]=bt,Rn[H]=Mt,jr(Ze,Ft,it,at),qr(Ze,Je,$t),Vt(Ze,kt(bt),kt(Mt),J,P))}}}}if(Pn){let H=Rt.
prox,ye=pn==null?Gt<=H:Gt>H||Xt!=pn;if(mt||ye){let _e=ht[0];_e!=null&&(Nn[0]=L,Rn[0]=N,jr(_e,K,re,oe),qr(_e,X,z),Vt(_e,kt(L),kt(N),J,P))}}}if(we.show&&Zt)if(s!=
null){let[v,k]=Ee.scales,[C,L]=Ee.match,[N,K]=s.cursor.sync.scales,re=s.cursor.drag;if(He=re._x,Fe=re._y,He||Fe){let{left:oe,top:X,width:z,height:H}=s.select,ye=s.
scales[N].ori,_e=s.posToVal,Be,de,Ce,rt,je,gt=v!=null&&C(v,N),Et=k!=null&&L(k,K);gt&&He?(ye==0?(Be=oe,de=z):(Be=X,de=H),Ce=T[v],rt=R(_e(Be,N),Ce,g,0),je=R(_e(Be+
de,N),Ce,g,0),ul(Ot(rt,je),Ne(je-rt))):ul(0,g),Et&&Fe?(ye==1?(Be=oe,de=z):(Be=X,de=H),Ce=T[k],rt=q(_e(Be,K),Ce,y,0),je=q(_e(Be+de,K),Ce,y,0),cl(Ot(rt,je),Ne(je-
rt))):cl(0,y)}else Ro()}else{let v=Ne(Gs-zs),k=Ne(Us-Ws);if(_.ori==1){let K=v;v=k,k=K}He=We.x&&v>=We.dist,Fe=We.y&&k>=We.dist;let C=We.uni;C!=null?He&&Fe&&(He=v>=
C,Fe=k>=C,!He&&!Fe&&(k>v?Fe=!0:He=!0)):We.x&&We.y&&(He||Fe)&&(He=Fe=!0);let L,N;He&&(_.ori==0?(L=In,N=be):(L=Vn,N=xe),ul(Ot(L,N),Ne(N-L)),Fe||cl(0,y)),Fe&&(_.ori==
1?(L=In,N=be):(L=Vn,N=xe),cl(Ot(L,N),Ne(N-L)),He||ul(0,g)),!He&&!Fe&&(ul(0,0),cl(0,0))}if(We._x=He,We._y=Fe,s==null){if(a){if(or!=null){let[v,k]=Ee.scales;Ee.values[0]=
v!=null?Ht(_.ori==0?be:xe,v):null,Ee.values[1]=k!=null?Ht(_.ori==1?be:xe,k):null}dl(Ko,n,be,xe,J,P,c)}if(On){let v=a&&Ee.setSeries,k=Rt.prox;pn==null?Gt<=k&&Dt(
Xt,Wn,!0,v):Gt>k?Dt(null,Wn,!0,v):Xt!=pn&&Dt(Xt,Wn,!0,v)}}mt&&(Q.idx=c,Oo()),r!==!1&&$e("setCursor")}let en=null;Object.defineProperty(n,"rect",{get(){return en==
null&&fl(!1),en}});function fl(s=!1){s?en=null:(en=O.getBoundingClientRect(),$e("syncRect",en))}function Ks(s,r,a,c,d,g,y){D._lock||Zt&&s!=null&&s.movementX==0&&
s.movementY==0||(Po(s,r,a,c,d,g,y,!1,s!=null),s!=null?mn(null,!0,!0):mn(r,!0,!1))}function Po(s,r,a,c,d,g,y,v,k){if(en==null&&fl(!1),fn(s),s!=null)a=s.clientX-en.
left,c=s.clientY-en.top;else{if(a<0||c<0){be=-10,xe=-10;return}let[C,L]=Ee.scales,N=r.cursor.sync,[K,re]=N.values,[oe,X]=N.scales,[z,H]=Ee.match,ye=r.axes[0].side%
2==1,_e=_.ori==0?J:P,Be=_.ori==1?J:P,de=ye?g:d,Ce=ye?d:g,rt=ye?c:a,je=ye?a:c;if(oe!=null?a=z(C,oe)?f(K,T[C],_e,0):-10:a=_e*(rt/de),X!=null?c=H(L,X)?f(re,T[L],Be,
0):-10:c=Be*(je/Ce),_.ori==1){let gt=a;a=c,c=gt}}k&&(r==null||r.cursor.event.type==Ko)&&((a<=1||a>=J-1)&&(a=Sn(a,J)),(c<=1||c>=P-1)&&(c=Sn(c,P))),v?(zs=a,Ws=c,[
In,Vn]=D.move(n,a,c)):(be=a,xe=c)}let No={width:0,height:0,left:0,top:0};function Ro(){Hl(No,!1)}let js,Js,Zs,Qs;function Xs(s,r,a,c,d,g,y){Zt=!0,He=Fe=We._x=We.
_y=!1,Po(s,r,a,c,d,g,y,!0,!1),s!=null&&(Ke(jo,es,er,!1),dl(Ir,n,In,Vn,J,P,null));let{left:v,top:k,width:C,height:L}=we;js=v,Js=k,Zs=C,Qs=L}function er(s,r,a,c,d,g,y){
Zt=We._x=We._y=!1,Po(s,r,a,c,d,g,y,!1,!0);let{left:v,top:k,width:C,height:L}=we,N=C>0||L>0,K=js!=v||Js!=k||Zs!=C||Qs!=L;if(N&&K&&Hl(we),We.setScale&&N&&K){let re=v,
oe=C,X=k,z=L;if(_.ori==1&&(re=k,oe=L,X=v,z=C),He&&Qt(E,Ht(re,E),Ht(re+oe,E)),Fe)for(let H in T){let ye=T[H];H!=E&&ye.from==null&&ye.min!=me&&Qt(H,Ht(X+z,H),Ht(X,
H))}Ro()}else D.lock&&(D._lock=!D._lock,mn(r,!0,s!=null));s!=null&&(Mn(jo,es),dl(jo,n,be,xe,J,P,null))}function pu(s,r,a,c,d,g,y){if(D._lock)return;fn(s);let v=Zt;
if(Zt){let k=!0,C=!0,L=10,N,K;_.ori==0?(N=He,K=Fe):(N=Fe,K=He),N&&K&&(k=be<=L||be>=J-L,C=xe<=L||xe>=P-L),N&&k&&(be=be<In?0:J),K&&C&&(xe=xe<Vn?0:P),mn(null,!0,!0),
Zt=!1}be=-10,xe=-10,fe.fill(null),mn(null,!0,!0),v&&(Zt=v)}function tr(s,r,a,c,d,g,y){D._lock||(fn(s),go(),Ro(),s!=null&&dl(Wr,n,be,xe,J,P,null))}function nr(){
$.forEach(kf),ho(n.width,n.height,!0)}xn(Zl,jn,nr);let Gn={};Gn.mousedown=Xs,Gn.mousemove=Ks,Gn.mouseup=er,Gn.dblclick=tr,Gn.setSeries=(s,r,a,c)=>{let d=Ee.match[2];
a=d(n,r,a),a!=-1&&Dt(a,c,!0,!1)},qe&&(Ke(Ir,O,Xs),Ke(Ko,O,Ks),Ke(Vr,O,s=>{fn(s),fl(!1)}),Ke(zr,O,pu),Ke(Wr,O,tr),as.add(n),n.syncRect=fl);let Fl=n.hooks=e.hooks||
{};function $e(s,r,a){Eo?al.push([s,r,a]):s in Fl&&Fl[s].forEach(c=>{c.call(null,n,r,a)})}(e.plugins||[]).forEach(s=>{for(let r in s.hooks)Fl[r]=(Fl[r]||[]).concat(
s.hooks[r])});let lr=(s,r,a)=>a,Ee=Me({key:null,setSeries:!1,filters:{pub:ei,sub:ei},scales:[E,x[1]?x[1].scale:null],match:[ti,ti,lr],values:[null,null]},D.sync);
Ee.match.length==2&&Ee.match.push(lr),D.sync=Ee;let or=Ee.key,Do=Zi(or);function dl(s,r,a,c,d,g,y){Ee.filters.pub(s,r,a,c,d,g,y)&&Do.pub(s,r,a,c,d,g,y)}Do.sub(n);
function mu(s,r,a,c,d,g,y){Ee.filters.sub(s,r,a,c,d,g,y)&&Gn[s](null,r,a,c,d,g,y)}n.pub=mu;function hu(){Do.unsub(n),as.delete(n),sn.clear(),ls(Zl,jn,nr),p.remove(),
ae?.remove(),$e("destroy")}n.destroy=hu;function Ho(){$e("init",e,t),Rs(t||e.data,!1),I[E]?Mo(E,I[E]):go(),Al=we.show&&(we.width>0||we.height>0),cn=mt=!0,ho(e.width,
e.height)}return x.forEach(Ps),$.forEach(qa),l?l instanceof HTMLElement?(l.appendChild(p),Ho()):l(n,Ho):Ho(),n}Ve.assign=Me;Ve.fmtNum=hs;Ve.rangeNum=Ql;Ve.rangeLog=
to;Ve.rangeAsinh=ps;Ve.orient=_n;Ve.pxRatio=ie;Ve.join=dc;Ve.fmtDate=bs,Ve.tzDate=xc;Ve.sync=Zi;{Ve.addGap=sf,Ve.clipGaps=oo;let e=Ve.paths={points:la};e.linear=
sa,e.stepped=uf,e.bars=cf,e.spline=df}var ua=200,xf=5,Tf=864e5,_f={allowed:"Allowed",observed:"Would be refused",refused:"Refused",handshakes:"Handshakes and lists"},Cf={agent:e=>gn(e)==="handshakes"?
null:Vl(e),tool:e=>gn(e)==="handshakes"?null:Io(e.tool),reason:e=>e.reason&&ne(e.reason)};function Ef(e,t,l){let n=new Map(e.periods.map(({at:p,counts:S})=>[p,S])),
o=(p,S,b)=>({label:p,colour:S,values:t.map(w=>Ye(n.get(w)?.filter(b)??[]))});if(l==="outcome")return Object.entries(_f).map(([p,S])=>o(S,p,b=>gn(b)===p));let i=Cf[l],
f=[...Map.groupBy(e.totals,i)].toSorted(([,p],[,S])=>Ye(S)-Ye(p)).flatMap(([p])=>p??[]).slice(0,xf).toSorted((p,S)=>p.localeCompare(S)),h=p=>p!==null&&!f.includes(
p);return[...f.map((p,S)=>o(p,`series-${S+1}`,b=>i(b)===p)),o("The rest","series-rest",p=>h(i(p)))]}function Ts(e){return()=>getComputedStyle(document.documentElement).
getPropertyValue(`--${e}`)}var ao=class{#t=Oe("chart");#e;#n=[];#l=[];#o=0;constructor(){new ResizeObserver(()=>this.#e?.setSize({width:this.#t.clientWidth,height:ua})).
observe(this.#t),matchMedia("(prefers-color-scheme: dark)").addEventListener("change",()=>this.#e?.redraw(!1,!0)),this.#t.addEventListener("keydown",t=>this.#i(
t)),this.#t.addEventListener("blur",()=>this.#e?.setCursor({left:-10,top:-10}))}draw(t,l){let{from:n,to:o,stepMs:i}=t,u=()=>this.#l.map(b=>b.colour).join(),f=u();
this.#o=i,this.#n=Array.from({length:(o-n)/i},(b,w)=>n+w*i),this.#l=Ef(t,this.#n,l).filter(b=>b.values.some(Boolean));let h=this.#n.map(()=>0),p=this.#l.map(({values:b})=>h=
h.map((w,A)=>w+b[A])).toReversed(),S=[this.#n,...p];this.#e&&u()===f?this.#e.setData(S):(this.#e?.destroy(),this.#e=new Ve(this.#r(),S,this.#t)),this.#s()}#r(){
let t={stroke:Ts("muted"),font:"12px system-ui, sans-serif",ticks:{show:!1}},l=Ve.paths.bars({size:[.74,48]}),n=Array.from({length:12},(o,i)=>[1,2,5].map(u=>u*10**
i)).flat();return{width:this.#t.clientWidth,height:ua,ms:1,padding:[10,14,0,0],legend:{show:!1},cursor:{y:!1,points:{show:!1},drag:{x:!1,y:!1}},scales:{x:{range:(o,i,u)=>[
i-this.#o/2,u+this.#o/2]},y:{range:(o,i,u)=>[0,Math.max(u,4)*1.05]}},axes:[{...t,size:32,gap:8,space:80,grid:{show:!1},values:(o,i,u,f,h)=>i.map(h>=Tf?Gl:ml)},{
...t,size:48,space:28,incrs:n,grid:{stroke:Ts("line"),width:1},values:(o,i)=>i.map(yt)}],series:[{},...this.#l.toReversed().map(o=>({paths:l,fill:Ts(o.colour),width:0,
points:{show:!1}}))],hooks:{setCursor:[()=>this.#s()]}}}#s(){let t=this.#e?.cursor.idx??-1,l=this.#n[t],n=this.#o===6e4?"minute":"hour";ce("legend",m("span.note",
{},l===void 0?`Calls per ${n}`:`${Gl(l)}, ${ml(l)}`),this.#l.map(({label:o,colour:i,values:u})=>m("span.key",{"data-colour":i},m("bdi",{},o),l!==void 0&&m("b",{},
yt(u[t])))))}#i(t){let l={ArrowLeft:-1,ArrowRight:1}[t.key];if(!l||!this.#e)return;t.preventDefault();let n=this.#n.length-1,o=Math.min(n,Math.max(0,(this.#e.cursor.
idx??n+1)+l));this.#e.setCursor({left:this.#e.valToPos(this.#n[o],"x"),top:1})}};function ll(e,t,l,n,o=""){return m("div",{"data-tone":e},m("dt",{},t),m("dd",{},m("b",{title:o},l),m("span.note",{},n)))}function Mf({totals:e,sums:t,busiestAgent:l,
mostRefusedTool:n}){let o=t.allowed+t.refused+t.observed,i=h=>`${(h/Math.max(o,1)).toLocaleString(void 0,{style:"percent",maximumFractionDigits:1})} of all call\
s`,u=e.filter(h=>h.outcome!=="refused"),f=m("span.unnamed",{},"None");return m("dl.figures",{},ll("allowed","Allowed",yt(t.allowed),t.handshakes>0?`plus ${pe(t.
handshakes,"handshake")}`:i(t.allowed)),ll("refused","Refused",yt(t.refused),i(t.refused)),t.observed>0&&ll("observed","Would be refused",yt(t.observed),i(t.observed)),
ll("plain","Busiest agent",l?Un(l):f,pe(l?.calls??0,"call"),l?Vl(l):""),ll("plain","Most refused tool",n?nt(n.tool):f,pe(n?.calls??0,"refusal"),ne(n?.tool??"")),
u.length>0&&ll("plain","Mean latency",Wl(u),`slowest ${zo(Math.max(...u.map(h=>h.maxMs)))}`))}function ca(e,{gate:t}){return e.totals.length>0?Mf(e):Ie("No call\
s in this period","A call appears within seconds. Try ",m("code",{},`webmcp-gate tools ${t}/mcp --key agent.key`),".")}function fa({probes:e}){return e>0&&m("p.\
note.aside",{},`Not counted on this page: ${pe(e,"probe")} from `,m("code",{},"webmcp-gate doctor"),".")}var da=4,pa=10,ma=50,[Lf,Af]=[new bn,new bn],_s=_l({agentId:"*",pageAgent:!1});function _l({agentId:e,pageAgent:t}){return JSON.stringify({agentId:e,pageAgent:t})}
function ha(e,t){let l=o=>e.toSorted((i,u)=>o(u)-o(i)).slice(0,t),n=new Set([...l(o=>o.allowed+o.refused+o.observed),...l(o=>o.refused+o.observed)]);for(let o of e)
n.size<2*t&&n.add(o);return e.filter(o=>n.has(o))}function ba(e){let{handshakes:t,...l}=Object.groupBy(e,gn),n=["allowed","observed","refused"].map(o=>l[o]&&m(`\
span.${o}`,{},m("b",{},yt(Ye(l[o]))),` ${o}`));return[t&&m("span.note",{},pe(Ye(t),"handshake")),n]}function wa(e){if(e.length===0)return null;let t=wn(["by ",It(
e.map(zl))]);return m("span.stop",{title:`Blocked ${t}`},"Blocked",m("span.unseen",{},` ${t}`))}function Cs(e,t,l=!1){let n=(u,f)=>u===null?f===null:f!==null&&!f.
includes("*"),o=t.find(({block:u})=>u&&n(e.agentId,u.agentId)&&n(e.tool,u.tool))?.block,i=bl(o?"unblock":"block",o??e);return l?m("button.toggle.compact",{...i,
title:i["aria-label"]}):m("button.toggle",i,o?"Unblock":"Block")}function Of(e,t,l){let{allowed:n=[],refused:o=[],observed:i=[]}=Object.groupBy(t,u=>u.outcome);
return Ye(n)<Ye(o)+Ye(i)?o.length>0?"refused":"observed":e===null?"plain":String(Math.min(3,Math.ceil(3*Math.sqrt(Ye(n)/l))))}function Pf(e,t,l,n){let o={"data-\
key":JSON.stringify(e.tool)};if(t.length===0)return m("td.none",o,"\u2013");let i=t.filter(f=>f.outcome!=="refused"),u=t.every(({stoppedBy:f})=>f.length>0)?t[0].
stoppedBy:[];return m("td",o,m("div.cell",{"data-heat":Of(e.tool,t,n),"data-blocked":String(u.length>0)},m("div",{},m("div.cell-tool",{},hl(e.tool)),m("div.sums",
{},ba(t),wa(u)??(i.length>0&&m("span.note",{},Wl(i))))),l&&tn(e.tool)&&Cs(e,u,!0)))}function ga(e,t,l,n,o,i){return m("th",{scope:t,"data-key":e},m("div.heading",
{},m("div.label",{title:wn(l)},l),m("div.sums",{},ba(n)),m("div.acts",{},wa(o),i)))}function ya(e,{readOnly:t},l){let{totals:n,agents:o,tools:i}=e;if(n.length===
0)return Ie("No agents yet","Each agent gets a row here, and each tool a column.");let[u,f]=[o.filter(({agentId:M})=>M!=="*"),i.filter(({tool:M})=>M!=="*")],h=Il(
"matrix-table"),p=Lf.arrange(ha(u,l?ma:pa).map(_l),h),S=Af.arrange(ha(f,l?ma:da).map(({tool:M})=>M),h),b=M=>p.includes(_l(M))?_l(M):_s,w=({tool:M})=>M===null||S.
includes(M)?M:"*",[A,O]=[Map.groupBy(n,b),Map.groupBy(n,w)],F=[...S,...["*",null].filter(M=>O.has(M))],V=Math.max(...n.map(M=>M.tool===null?0:M.calls)),W=F.map(
M=>{let E=f.find(j=>j.tool===M)?.stoppedBy??[];return ga(JSON.stringify(M),"col",hl(M),O.get(M)??[],E,!t&&tn(M)&&Cs({agentId:null,tool:M},E))}),x=[...p,...A.has(
_s)?[_s]:[]].map(M=>{let[E,j]=[JSON.parse(M),A.get(M)??[]],{agentId:U}=E,Z=u.find(G=>_l(G)===M)?.stoppedBy??[],Y=!t&&tn(U)&&!E.pageAgent,_=Map.groupBy(j,w);return m(
"tr",{"data-key":M},ga(M,"row",Un(E),j.filter(G=>gn(G)!=="handshakes"),Z,Y&&Cs({agentId:U,tool:null},Z)),F.map(G=>Pf({agentId:U,tool:G},_.get(G)??[],Y,V)))}),$=u.
length>2*pa||f.length>2*da,T=`Show more of the ${pe(u.length,"agent")} and ${pe(f.length,"tool")}`;return[m("div.scroller",{id:"matrix-table",tabindex:"0",role:"\
group","aria-label":"Calls by agent and tool"},m("table",{},m("thead",{},m("tr",{},m("th.corner",{scope:"col"},"Agents, the busiest first"),W)),m("tbody",{},x))),
$&&m("button.more",{type:"button","data-action":"show-more"},l?"Show fewer":T)]}var Nf=4,Rf=4,Df=2,Sa=3;function uo(e){return[Un(e),e.tool!==null&&[" \u2192 ",hl(e.tool)]]}function Hf({rule:e,ruleLine:t}){return e===null?null:e==="block"?m(
"b",{},"An operator's block"):[m("b",{},m("code",{},ne(e))),t!==null&&m("span.note",{},` on line ${t} of the policy`)]}function va(e){return[Hf(e),e.ruleText!==
null&&m("code",{},ne(e.ruleText)),m("p",{},Bt(e.advice))]}function ka({method:e,path:t,detail:l,requestId:n}){return[ne(`${e} ${t}`),n!==null&&[" \xB7 ",m("code",
{},ne(n))],l!==null&&` \xB7 ${ne(l)}`]}function xa(e,t){let{at:l,outcome:n,reason:o}=e;return m("li",{},m("div.reason-head",{},m("h3",{},uo(e)),m(`span.tag.${n}`,
{},n==="observed"&&"would be ",ne(o))),m("span.note.request",{},`${St(l,t)}, `,nn(l,t)," \xB7 ",ka(e)),m("div.rule",{},va(e)))}function Ff(e,t){return m("li",{},
m("div",{},uo(e),m("span.note",{},ka(e),e.rule!==null&&` \xB7 ${ne(e.rule)}`)),m("span.note",{},nn(e.at,t)))}function $f(e){let t=[...Map.groupBy(e,({rule:n,advice:o})=>`${n}\
 ${o}`)].toSorted(([,n],[,o])=>o.length-n.length),l=t.map(([n,o])=>{let i=[...new Map(o.map(uo).map(f=>[wn(f),f])).values()],u=i.length>Sa?[...i.slice(0,Sa),"ot\
hers"]:i;return m("li.rule",{"data-key":n},va(o[0]),t.length>1&&m("div.note",{},"For ",It(u)))});return wt("ul",l,Df,n=>pe(n,"more rule"))}function Ta(e,t,l){let n=Map.
groupBy(e.totals.filter(i=>i.outcome===t),i=>i.reason??"");if(n.size===0)return null;let o=[...n].toSorted(([,i],[,u])=>Ye(u)-Ye(i)).map(([i,u])=>{let f=e.refusals.
filter(p=>p.outcome===t&&p.reason===i).toReversed(),h=u.map(p=>m("li",{},uo(p)," ",m("b",{},yt(p.calls))));return m("li",{"data-key":i},m("div.reason-head",{},m(
"h3",{},m("code",{},ne(i))),m(`span.tag.${t}`,{},pe(Ye(u),"call"))),m("div",{},wt("ul.callers",h,Rf,p=>`and ${p} more`)),m("div",{},f.some(({rule:p})=>p!==null)?
$f(f):m("p",{},Bt(e.remedies[i]))),f.length>0&&m("details",{},m("summary",{},`Latest requests (${f.length})`),m("ul.rows",{},f.map(p=>Ff(p,l)))))});return wt("u\
l.entries",o,Nf,i=>pe(i,"more reason"))}function _a(e,t){return Ta(e,"refused",t)??Ie("Nobody was refused","A refusal appears here with its rule, and what to ch\
ange.")}function Ca(e,t){return Ta(e,"observed",t)??Ie("Nothing would have been refused","The policy would have allowed every call that was let through in this \
period.")}var Bf=3;function If(e,t){let l=e.entry.signatureAgent??e.keyid??"",n=u=>JSON.stringify(u,null,1).replaceAll(/\n */g," "),i=`{ ${Object.entries(e.entry).map(([u,
f])=>`"${u}": ${ne(n(f))}`).join(`,
  `)} },`;return m("li",{"data-key":JSON.stringify([e.url,e.keyid,e.verified])},m("div.reason-head",{},m("h3",{},nt(l)),e.verified?m("span.tag.allowed",{},"Veri\
fied"):m("span.tag.observed",{},"Unverified")),m("span.note",{},pe(e.requests,"request"),e.requests>1?", the latest ":", ",nn(e.at,t)),m("p",{},e.advice),m("div\
.snippet",{},m("code",{},i),m("button",{type:"button","data-action":"copy","data-text":i,"aria-label":`Copy the entry for ${ne(l)}`},"Copy")))}function Ea({signers:e},t){
if(e.length===0)return Ie("No strangers have knocked","A signer whom the directory does not list appears here, with the entry that lets it in.");let l=e.toSorted(
(n,o)=>Number(o.verified)-Number(n.verified)||o.requests-n.requests).map(n=>If(n,t));return wt("ul.entries",l,Bf,n=>pe(n,"more signer"))}var Vf=6,zf={s:"second",m:"minute",h:"hour",d:"day"};function Wf(e){let[t,l]=[Number.parseInt(e),zf[e.at(-1)]??""];return t===1?l:pe(t,l)}function co(e){return m(
"span.amount",{},ne(e))}function Gf({agentId:e,spent:t,limit:l,left:n,per:o}){let[i,u]=[Number.parseFloat(t),Number.parseFloat(l)];return m("li",{},m("div",{},Vo(
e),m("span.note",{},co(t),` spent in the last ${Wf(o)}`,n===null&&", by all its users")),n===null?m("span",{}):m("progress",{value:String(u>0?i/u:1),"aria-hidde\
n":"true"}),n===null?m("p.note",{},"Each user may spend ",co(l)):m("p",{},m("b",{},co(n))," left ",m("span.note",{},"of ",co(l))))}function Ma({spending:e=[],spendingError:t}){
return t!==void 0?Ie("Spending cannot be read",ne(t)):e.length===0?Ie("Nothing has been spent","An agent that has a budget appears here with its first order."):
wt("ul.rows.budgets",e.map(Gf),Vf,l=>pe(l,"more budget"))}function La(e,t,l,n){return m("div.card.state",{"data-tone":e},m("div.state-head",{},m("span.lamp",{}),m("div",{},m("h1",{id:"state-title",tabindex:"-1"},t),l),
n))}function Uf({state:e,blockAll:t,blocks:l,deniedAgents:n,mode:o}){let i=[...l.toReversed(),...n.map(f=>({agentId:f,tool:null}))],u=i.length>0&&m("p.one-line",
{},m("a",{href:"#blocks-card"},"Blocked"),": ",It(i.map(Ue)),".");if(e.name==="closed"){let f=t&&[" To open it, run ",m("code",{},"npx wrangler secret delete BL\
OCK_ALL"),"."];return[m("p",{},Bt(`It ${e.text}.`),f),e.people&&m("p",{},Bt(e.people)),!l.every(gl)&&u]}return[o==="observe"&&m("p",{},"It is in observe mode: i\
t lets through what the policy would refuse. Blocks still hold."),u||m("p.one-line",{},o==="observe"?"Nothing is blocked.":"The policy decides who gets in.")]}function Aa(e,t){
let{state:l,blocks:n,readOnly:o}=e,i=l.name==="closed",u=`The gate ${t?"was":"is"} ${i?"closed":"open"}${!i&&n.length>0?`, with ${pe(n.length,"block")}`:""}`,f=n.
find(gl),h=f?m("button",{...bl("unblock",f),"data-key":"open"},"Unblock every agent"):m("button",{type:"button","data-action":"ask-all"},"Block every agent\u2026");
return La(t?"unknown":l.name,u,Uf(e),!o&&h)}function Oa(){let e=["This page keeps trying. To stop every agent without it, run ",m("code",{},"npx wrangler secret\
 put BLOCK_ALL")," and enter true."];return La("unknown","The gate's state is unknown",m("p",{},e))}var Yf=new ao;function Pa({answer:e}){return e?.minutes===Number(lt("minutes"))}function Na(e){return Pa(e)?e.answer.status.traffic:null}function Cl(e){return Pa(
e)?Ie("The counts cannot be read",ne(e.answer.status.trafficError??"")," Blocks still work."):Ie(`No figures for the last ${Cr()} yet`,e.trouble===void 0?"Askin\
g the gate\u2026":"This page keeps trying.")}function qf(e){let{answer:t,isStale:l,now:n}=e,o=t?.status,i=e.trouble??(e.isOverdue&&(l||!o)?Fo:void 0),u=o&&St(o.
now,n);document.body.dataset.stale=String(l),ce("trouble",i!==void 0&&m("p.trouble",{},m("strong",{},"No news from the gate."),u&&` This page shows how things s\
tood at ${u}.`," ",m("small",{},ne(i)))),ce("connection",o&&[m("span.gate",{},new URL(o.gate).host),m("span.note.operator",{},"as ",nt(o.operator)),o.readOnly&&
m("span.tag.plain",{},"Read-only")],l?m("span.tag.refused",{},o?`${Yn(n-o.now)} old`:"Offline"):o&&m("span.tag.allowed",{},"Live"));for(let f of document.querySelectorAll(
".as-of"))f.textContent=l&&u?` as of ${u}`:"";(o||l)&&ce("state",o?Aa(o,l):Oa()),document.title=`${Oe("state-title").textContent} \xB7 webmcp-gate`}function Ra(e){
if(qf(e),!e.answer)return;let[{status:t},{now:l},n]=[e.answer,e,Na(e)];ce("refused",n?_a(n,l):Cl(e)),ce("observed",n?Ca(n,l):Cl(e)),ce("signers",n?Ea(n,l):Cl(e)),
ce("blocks",br(t,l)),ce("history",wr(t,l))}function Da(e,t){if(!e.answer)return;let[{status:l},n]=[e.answer,Na(e)];Oe("details").hidden=!1,Oe("plot").hidden=!n?.
totals.length,Oe("block-controls").hidden=l.readOnly,Oe("observed-card").hidden=l.mode!=="observe"&&!n?.sums.observed,Oe("spending-card").hidden=(l.spending??l.
spendingError)===void 0,ce("figures",n?ca(n,l):Cl(e)),n?.totals.length&&Yf.draw(n,lt("split")),ce("probes",n&&fa(n)),ce("matrix",n?ya(n,l,t):Cl(e)),ce("spending",
Ma(l))}var Kf=300,jf=3e4,Jf=3,fo=class{#t;#e=0;#n;#l;#o;constructor(t){this.#o=t}textChanged(){clearTimeout(this.#n),this.#e++,this.#t=lt("find").trim()===""?void 0:"w\
aiting",this.#n=setTimeout(()=>{this.run()},Kf),this.#o()}statusCame({traffic:t,history:l,now:n}){let[o,i]=[this.#t,this.#l];if(o===void 0||o==="waiting")return;
let u={refusal:JSON.stringify(t?.refusals.at(-1)),change:l.at(-1)?.at};(o instanceof Error||u.change!==i?.change||u.refusal!==i?.refusal&&(o.refusals.length===0||
n-o.now>jf))&&(this.#l=u,this.run())}async run(){clearTimeout(this.#n);let[t,l]=[++this.#e,lt("find").trim()];if(l==="")return;let n=await ar(l).catch(o=>o);t===
this.#e&&(this.#t=n,this.#o())}render(t){let l=this.#t;if(l===void 0||l==="waiting"||l instanceof Error)return ce("found-note",l instanceof Error?m("p.refused",
{},"The search failed. ",ne(l.message)):l&&m("p.note",{},"Searching\u2026")),ce("found");let{refusals:n,note:o}=l,i=`As of ${St(l.now,t)}`;ce("found-note",n.length>
0?m("p.note",{},`${i}: ${pe(n.length,"refusal")} among those that the gate keeps.`):m("p",{},Bt(o??"")," ",m("span.note",{},`${i}.`))),ce("found",n.length>0&&wt(
"ul.entries",n.map(u=>xa(u,t)),Jf,u=>pe(u,"older refusal")))}};var Zf=1e3,$a=15,Qf=[["until it is undone",""],["15 minutes","900"],["1 hour","3600"],["1 day","86400"]],xt=new Yl(()=>Number(lt("minutes")),ed),po=new Ul(xt),El=new fo(
()=>ol({counts:!1})),Es=new Set,Ms=!1,Ha=!0;function ol({counts:e}={counts:!0}){mr(()=>{e&&Da(xt,Ms),Ra(xt),El.render(xt.now)})}function Xf({traffic:e}){let t=e?.
periods[0];return t!==void 0&&e.to-t.at<=$a*6e4}function ed(){let e=xt.trouble===void 0&&xt.answer?.status;e&&(Ha&&!Er("minutes")&&Xf(e)&&(Go("minutes",String($a)),
xt.poll()),Ha=!1,po.statusCame(e),El.statusCame(e)),ol()}async function Ba(e){await e,document.activeElement===document.body&&Oe("state-title").focus({preventScroll:!0})}
async function Ls(e){e.length>0&&await Ba(po.make(e))}async function Fa(e,t,l){if(Es.has(e))return;Es.add(e);let n={action:t,scope:JSON.parse(e.dataset.scope),seconds:l};
await Ls(t==="block"?await Nr(n,xt.answer.status):[n]),Es.delete(e)}var td={block:e=>Fa(e,"block",Number(lt("lasts"))||void 0),unblock:e=>Fa(e,"unblock"),undo:()=>Ba(
po.undo()),"ask-all":async()=>Ls(await Or(xt.answer.status)),"ask-name":async()=>Ls(await Rr(xt.answer.status)),cancel:e=>e.closest("dialog").close(),dismiss:()=>{
po.forget(),ce("toast")},copy:({dataset:e})=>navigator.clipboard.writeText(e.text).then(()=>Yt("done","Copied. Paste it into the policy's directory, and deploy."),
()=>Yt("problem","The browser did not allow copying. Select the entry, and copy it by hand.")),"show-more":()=>{Ms=!Ms,ol()}};document.addEventListener("click",
e=>{let t=e.target.closest("button");if(t){if(e.detail>1)return e.preventDefault();if(e.detail===1&&hr(t))return Yt("problem","The page moved just as you clicke\
d, so nothing was changed.");td[t.dataset.action??""]?.(t)}});Oe("find").addEventListener("submit",e=>{e.preventDefault(),El.run()});document.addEventListener("\
visibilitychange",()=>ol({counts:!1}));setInterval(()=>ol({counts:!1}),Zf);for(let e of document.querySelectorAll("select"))e.append(...Qf.map(([t,l])=>new Option(
t,l)));Mr(e=>{e==="minutes"&&xt.poll(),e==="find"?El.textChanged():ol()});El.textChanged();xt.poll();
