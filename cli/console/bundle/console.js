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
function gn({outcome:e,tool:t}){return e==="allowed"&&t===null?"handshakes":e}var gu=25e3,ml=class extends Error{},Bo="The webmcp-gate console command does not \
answer. If it is suspended, resume it.";async function $o(e,t){let l=AbortSignal.timeout(gu),n=()=>{throw new ml(l.aborted?Bo:"The webmcp-gate console command h\
as stopped. Start it again.")},s=await fetch(e,{...t,signal:l}).catch(n),i=await s.json().catch(n);if(!s.ok)throw new Error(i.detail?.replace(/^[a-z](?=[a-z]* )/,
a=>a.toUpperCase()));return i}function cr(e,{scope:{agentId:t,tool:l,user:n},seconds:s}){let i=JSON.stringify({agentId:t,tool:l,user:n,seconds:s},(a,f)=>f??void 0);
return $o(e,{method:"POST",headers:{"content-type":"application/json"},body:i})}function fr(e){return $o(`/api/status?minutes=${e}`)}function dr(e){return $o(`/\
api/refusals?${new URLSearchParams({q:e})}`)}function pr(e){return cr("/api/check",e)}function mr(e){return cr(`/api/${e.action}`,e)}function gr(e){return e.flatMap(t=>Array.isArray(t)?gr(t):t||[])}function m(e,t,...l){let[n,...s]=e.split("."),i=document.createElement(n);s.length>0&&(i.className=
s.join(" "));for(let[a,f]of Object.entries(t))i.setAttribute(a,f);return i.append(...gr(l)),i}function Oe(e){return document.getElementById(e)}function Ie(e,...t){
return m("div.empty",{},m("strong",{},e),m("p",{},t))}function wt(e,t,l,n){let s=t.slice(l);return[m(e,{},t.slice(0,l)),s.length>0&&m("details",{},m("summary",{},
n(s.length)),m(e,{},s))]}function ce(e,...t){br(Oe(e),m("div",{},t))}function hr(e){return e instanceof HTMLElement?`${e.nodeName} ${e.dataset.key??""}`:e.nodeName}
function br(e,t){let l=Map.groupBy(e.childNodes,hr),n=Array.from(t.childNodes,s=>{let i=l.get(hr(s))?.shift();return i&&bu(i,s),i??s});for(let s of[...l.values()].
flat())s.remove();n.forEach((s,i)=>{e.childNodes[i]!==s&&e.insertBefore(s,e.childNodes[i]??null)})}function bu(e,t){if(!(e instanceof Element&&t instanceof Element)){
e.nodeValue!==t.nodeValue&&(e.nodeValue=t.nodeValue);return}for(let l of e.getAttributeNames())l!=="open"&&!t.hasAttribute(l)&&e.removeAttribute(l);for(let{name:l,
value:n}of t.attributes)e.getAttribute(l)!==n&&e.setAttribute(l,n);br(e,t)}var $l,Io;for(let e of["pointermove","pointerdown"])document.addEventListener(e,({clientX:t,clientY:l})=>$l=[t,l]);document.documentElement.addEventListener("po\
interleave",({pointerType:e})=>e==="touch"||($l=void 0));function Bl(e){return($l&&document.elementFromPoint(...$l)?.closest(e))??void 0}function Il(e){return Bl(
`#${e}`)!==void 0||document.querySelector(`#${e} :focus-visible`)!==null}function wr(e){let[t,l]=[Bl("#details :is(button, tr, li, .card)"),Bl("main [data-scope\
]")],n=t?.getBoundingClientRect().top;e(),t?.checkVisibility()&&scrollBy(0,t.getBoundingClientRect().top-n);let s=Bl("main [data-scope]");s&&s!==l&&(Io={button:s,
at:performance.now()})}function yr(e){return Io?.button===e&&performance.now()-Io.at<1500}var bn=class{#t=[];arrange(t,l){return this.#t=l?[...new Set([...this.#t,
...t])]:t,this.#t}};function ne(e){return e.replaceAll(/[\p{C}\p{Zl}\p{Zp}]/gu,t=>`\\u{${t.codePointAt(0).toString(16)}}`)}function nt(e){return m("bdi.name",{},ne(e).split(/(?<=_)/).
map((t,l)=>[l>0&&m("wbr",{}),t]))}function It(e=""){let t=/((?<!\S)(?:\/\w+)+|\b[a-z]+\.[a-z]\w+|\b[a-z]+[A-Z]\w+|\b[A-Z]+_[A-Z_]+|(?<=with )anonymous\b|\broutes\b|\bbudgets\b|webmcp-gate (?:directory check|keygen --api-key|\w+))/;
return ne(e).split(t).map((l,n)=>n%2===1?m("code",{},l):l)}function Sr(e){return e===null?"anonymous":e==="*"?"Other agents":ne(e)}function Vl({agentId:e,pageAgent:t}){
return Sr(e)+(t?" (page's agent)":"")}function Vo(e){return e===null?"No tool":e==="*"?"Other tools":ne(e)}function tn(e){return e!==null&&e!=="*"}function zo(e){
return tn(e)?nt(e):m("span.unnamed",{},Sr(e))}function Yn({agentId:e,pageAgent:t}){return[zo(e),t&&[" ",m("span.tag.page",{title:"The agent in a visitor's brows\
er"},"page's agent")]]}function gl(e){return tn(e)?nt(e):m("span.unnamed",{},Vo(e))}function Ue({agentId:e,tool:t,user:l}){let n=e!==null&&nt(e),s=l&&["the user\
 ",nt(l),n&&[" of ",n]];return t===null?s||(n?["the agent ",n]:"every agent"):["the tool ",nt(t),(s||n)&&[" for ",s||n]]}function zl({rule:e,block:t}){return t?
["the block on ",Ue(t)]:m("code",{},e)}function Lt(e){return e.map((t,l)=>[l>0&&(l===e.length-1?" and ":", "),t])}function wn(e){return m("span",{},e).textContent}
function yt(e){return e.toLocaleString(void 0,e<1e5?{}:{notation:"compact",maximumFractionDigits:1})}function pe(e,t){return`${yt(e)} ${t}${e===1?"":"s"}`}function Ye(e){
return e.reduce((t,l)=>t+l.calls,0)}function Wo(e){return e<1e3?`${Math.round(e)} ms`:`${(e/1e3).toFixed(1)} s`}function Wl(e){return Wo(e.reduce((t,l)=>t+l.totalMs,
0)/Ye(e))}function qn(e){let[t,l,n]=[1e3,6e4,36e5].map(i=>Math.round(e/i)),s=(i,a,f)=>a>0?`${i} ${a} ${f}`:i;return t<60?`${Math.max(0,t)} s`:l<60?`${l} min`:l<
1440?s(`${Math.floor(l/60)} h`,l%60,"min"):s(pe(Math.floor(n/24),"day"),n%24,"h")}function nn(e,t){let l=new Date(e);return m("time",{datetime:l.toISOString(),title:l.
toLocaleString()},t-e<5e3?"just now":`${qn(t-e)} ago`)}function hl(e){return new Date(e).toLocaleTimeString(void 0,{hour:"2-digit",minute:"2-digit",hourCycle:"h\
23"})}function Gl(e){return new Date(e).toLocaleDateString(void 0,{month:"short",day:"numeric"})}function St(e,t){return new Date(e).toDateString()===new Date(t).
toDateString()?hl(e):`${Gl(e)}, ${hl(e)}`}var wu=6,yu=new bn;function yn({agentId:e,tool:t,user:l}){return JSON.stringify({agentId:e,tool:t,user:l??null})}function Sn({agentId:e,tool:t,user:l}){return e===
null&&t===null&&!l}function bl(e,t){let l=`${e==="block"?"Block":"Unblock"} ${wn(Ue(t))}`;return{type:"button","data-action":e,"data-scope":yn(t),"aria-label":l}}
function Su({until:e},t){return e===null?"until it is undone":e>t?`until ${St(e,t)}, for another ${qn(e-t)}`:`until ${St(e,t)}, which has passed`}function vu(e,t,{
readOnly:l},n){let s=m("span.what",{},Ue(JSON.parse(e)));return t?m("li",{"data-key":e},m("div",{},s,m("span.note",{},"Blocked by ",nt(t.by)," ",nn(t.at,n),`, ${Su(
t,n)}`)),!l&&m("button",bl("unblock",t),"Unblock")):m("li.ended",{"data-key":e},m("div",{},s,m("span.note",{},"This block has ended")))}function vr(e,t){let l=new Map(
e.blocks.map(s=>[yn(s),s])),n=[...e.deniedAgents.toSorted().map(s=>m("li",{},m("div",{},m("span.what",{},Ue({agentId:s,tool:null})),m("span.note",{},"Denied by \
the DENY_AGENTS secret")))),...yu.arrange([...l.keys()],Il("blocks")).map(s=>vu(s,l.get(s),e,t))];return n.length>0?m("ul.rows.active",{},n):Ie("No blocks","A b\
lock acts within 10 seconds, and needs no deploy.")}function kr({history:e},t){if(e.length===0)return Ie("Nothing has been blocked","Each block and each undo ap\
pears here, with who made it.");let l=e.toReversed().map(n=>m("li",{},m("div",{},nt(n.by),` ${n.action}ed `,Ue(n),n.until!==null&&` for ${qn(n.until-n.at)}, unt\
il ${St(n.until,t)}`),m("span.note",{},nn(n.at,t))));return wt("ul.rows",l,wu,n=>pe(n,"older change"))}var ku=1e4,xr;function Yt(e,t,l){clearTimeout(xr),ce("toast",m("div.toast",{"data-tone":e},m("span",{},t),l,m("button",{type:"button","data-action":"dismiss","d\
ata-key":"close"},"Close"))),e==="done"&&(xr=setTimeout(()=>ce("toast"),ku))}function Tr(e,{scope:t}){return e.find(l=>yn(l)===yn(t))}function _r(e,{now:t,changed:l,warning:n,blocks:s,replaced:i,stillStoppedBy:a}){let[f,h]=[Ue(e.scope),n!==
null&&` ${ne(n)}`];if(e.action==="block"){let w=Tr(s,e)?.until??null,L=i!==null&&w!==null&&(i.until??1/0)>w,A=["Blocked ",f,w!==null&&` until ${St(w,t)}`,".",L&&
" That replaces a longer block, which Undo brings back.",h];return{order:e,words:A,isProblem:L||n!==null,before:i}}let p=a.length>0,b=[l?p?"Removed the block on\
 ":"Unblocked ":"There was no block on ",f,p&&[", but it is still stopped by ",Lt(a.map(zl))],".",h];return{order:e,words:b,isProblem:p||n!==null,...l&&{before:i}}}
function Cr(e,t,l){return{order:e,words:[`The order to ${e.action} `,Ue(e.scope),` got no reply, and may have taken effect. ${l}`],isProblem:!0,lostAfter:t}}function xu(e,t){
let{order:l,lostAfter:n}=e;if(!n)return e;let s=n.history.at(-1)?.at??0;if(!t.history.some(f=>f.at>s&&f.action===l.action&&yn(f)===yn(l.scope)))return Cr(l,n,"T\
he gate does not show it yet. Try again.");let a=Tr(n.blocks,l)??null;return l.action==="unblock"?{order:l,words:["Removed the block on ",Ue(l.scope),"."],isProblem:!1,
before:a}:_r(l,{now:t.now,changed:!0,warning:null,blocks:t.blocks,replaced:a,stillStoppedBy:[]})}var Ul=class{#t;#e=[];constructor(t){this.#t=t}async make(t){this.
forget(),Yt("busy","Asking the gate\u2026");let l=[];for(let n of t)l.push(await this.#n(n));this.#l(l),await this.#t.poll()}undo(){let{now:t}=this.#t;return this.
make(this.#e.flatMap(({order:{scope:l},before:n})=>n===void 0?[]:n===null||n.until!==null&&n.until<=t?[{action:"unblock",scope:l}]:[{action:"block",scope:n,seconds:n.
until===null?void 0:Math.ceil((n.until-t)/1e3)}]))}statusCame(t){this.#e.some(l=>l.lostAfter)&&this.#l(this.#e.map(l=>xu(l,t)))}forget(){this.#e=[]}async#n(t){let{
status:l}=this.#t.answer,n=()=>Cr(t,l,"This page will say when it knows.");try{let s=await mr(t);return s.outcome==="unknown"?n():_r(t,s)}catch(s){return s instanceof
ml?n():{order:t,words:[`Could not ${t.action} `,Ue(t.scope),". ",ne(s.message)],isProblem:!0}}}#l(t){this.#e=t;let l=t.some(({before:n})=>n!==void 0)&&m("button",
{type:"button","data-action":"undo"},"Undo");Yt(t.some(({isProblem:n})=>n)?"problem":"done",t.map(({words:n})=>[n," "]),l)}};var Er=["minutes","split","lasts","find"];function Mr(e){return[...document.querySelectorAll(`[name=${e}]`)]}function Go(){return new URLSearchParams(location.search)}
function Lr(e){return Mr(e).find(t=>t.type!=="radio"||t.checked)}function lt(e){return Lr(e).value}function Ar(){return Lr("minutes").parentElement.textContent}
function Or(e){return Go().has(e)}function Uo(e,t){for(let l of Mr(e))l.type==="radio"?l.checked||=l.value===t:(!(l instanceof HTMLSelectElement)||[...l.options].
some(n=>n.value===t))&&(l.value=t)}function Tu(e){let t=Go();lt(e)===""?t.delete(e):t.set(e,lt(e)),history.replaceState(null,"",`?${t}`)}function Pr(e){for(let t of Er)
Uo(t,Go().get(t)??lt(t));document.addEventListener("input",({target:t})=>{let l=Er.find(n=>n===t.name);l&&(Tu(l),e(l))})}function Yo(e){return e.returnValue="",e.showModal(),new Promise(t=>e.addEventListener("close",()=>t(e.returnValue),{once:!0}))}function Rr(e){let t=e.querySelector(
"form");return t.reset(),t.querySelector("select").value=lt("lasts"),t}function qo(e){let t=l=>new FormData(e).get(l)?.trim()||null;return{action:"block",scope:{
agentId:t("agentId"),tool:t("tool"),user:t("user")},seconds:Number(t("seconds"))||void 0}}function _u({policy:e}){return e?.hasRoutes?e.sessionAgents.length>0?m(
"p",{},"People who are signed in to the site can still use it. The agents in their browsers are stopped."):m("p.caution",{},"People's clicks on ",m("code",{},"r\
outes")," will stop too. The policy has no ",m("code",{},"session")," entry, so the gate cannot tell a person from an agent."):null}async function Dr(e){let t=Oe(
"ask-all"),l=Rr(t);return ce("people",_u(e)),await Yo(t)?[qo(l)]:[]}async function Hr(e,t){let l=[...t.map(({instead:s})=>s).filter(s=>s.length>0),[e]],n=Oe("as\
k-again");return n.replaceChildren(m("form",{method:"dialog"},m("h2",{id:"ask-again-title"},"Block ",Ue(e),"?"),t.map(({text:s})=>m("p.caution",{},It(s))),l.slice(
0,-1).map((s,i)=>m("button",{value:String(i)},"Block ",Lt(s.map(Ue))," instead")),m("div.buttons",{},m("button",{type:"button","data-action":"cancel",autofocus:""},
"Go back"),m("button.danger",{value:String(l.length-1)},"Block anyway")))),l[Number.parseInt(await Yo(n))]??[]}async function Fr(e,{policy:t}){let{agentId:l,tool:n}=e.
scope;return n!==null||!t?.sessionAgents.some(i=>i===l)?[e]:(await Hr(e.scope,[{text:"These are the people who are signed in to the site, and their clicks will \
stop. Blocking every agent stops the agents in their browsers, and spares them.",instead:[]}])).map(()=>e)}function Nr(e,t){ce(e,[...new Set(t)].filter(tn).filter(
l=>l===ne(l)).map(l=>m("option",{value:l})))}async function Br({policy:e,traffic:t}){let l=Oe("ask-name"),n=Rr(l);for(Nr("agent-names",[...t?.agents.map(({agentId:s})=>s)??
[],...e?.agents??[]]),Nr("tool-names",[...t?.tools.map(({tool:s})=>s)??[],...e?.tools??[]]),$r();await Yo(l);){let s=qo(n);Yt("busy","Checking the names\u2026");
let{questions:i}=await pr(s).catch(f=>({questions:[{text:`The names could not be checked. ${f.message}`,instead:[]}]}));ce("toast");let a=i.length>0?await Hr(s.
scope,i):[s.scope];if(a.length>0)return a.map(f=>({...s,scope:f}))}return[]}function $r(){let e=Oe("ask-name").querySelector("form");e.querySelector("input").setCustomValidity(
Sn(qo(e).scope)?"Name an agent, a tool or a user.":"")}Oe("ask-name").addEventListener("input",$r);var Ir=5e3,Cu=12e3;function Eu(){let[e,t]=[Date.now(),performance.now()];return()=>Math.max(Date.now()-e,performance.now()-t)}var Yl=class{answer;trouble;#t;#e;#n=0;#l;#o;constructor(t,l){
this.#t=t,this.#e=l,document.addEventListener("visibilitychange",()=>document.hidden||void this.poll())}get isStale(){return this.trouble!==void 0||(this.answer?.
ageMs()??0)>Cu}get isOverdue(){return(this.#o?.()??0)>Ir}get now(){return this.answer?this.answer.status.now+this.answer.ageMs():Date.now()}async poll(){clearTimeout(
this.#l);let[t,l,n]=[++this.#n,this.#t(),Eu()];this.#o??=n;let s=await fr(l).catch(i=>i);t===this.#n&&(this.#o=void 0,this.#l=setTimeout(()=>document.hidden||void this.
poll(),Ir),s instanceof Error?this.trouble=s.message:[this.answer,this.trouble]=[{status:s,minutes:l,ageMs:n},void 0],this.#e())}};var Mu="uplot",Lu="u-hz",Au="u-vt",Ou="u-title",Pu="u-wrap",Nu="u-under",Ru="u-over",Du="u-axis",xn="u-off",Hu="u-select",Fu="u-cursor-x",Bu="u-cursor-y",$u="u-\
cursor-pt",Iu="u-legend",Vu="u-live",zu="u-inline",Wu="u-series",Gu="u-marker",Vr="u-label",Uu="u-value",yl="width",Sl="height";var zr="bottom",Kn="left",Ko="right",fs="#000",Wr=fs+"0",jo="mousemove",Gr="mousedown",Jo="mouseup",Ur="mouseenter",Yr="mouseleave",qr="dblclick",Yu="resize",qu="\
scroll",Kr="change",Zl="dppxchange",ds="--",tl=typeof window<"u",ts=tl?document:null,Jn=tl?window:null,Ku=tl?navigator:null,ie,ql;function ns(){let e=devicePixelRatio;
ie!=e&&(ie=e,ql&&os(Kr,ql,ns),ql=matchMedia(`(min-resolution: ${ie-.001}dppx) and (max-resolution: ${ie+.001}dppx)`),Tn(Kr,ql,ns),Jn.dispatchEvent(new CustomEvent(
Zl)))}function ut(e,t){if(t!=null){let l=e.classList;!l.contains(t)&&l.add(t)}}function ls(e,t){let l=e.classList;l.contains(t)&&l.remove(t)}function Se(e,t,l){
e.style[t]=l+"px"}function At(e,t,l,n){let s=ts.createElement(e);return t!=null&&ut(s,t),l?.insertBefore(s,n),s}function vt(e,t){return At("div",e,t)}var jr=new WeakMap;
function Vt(e,t,l,n,s){let i="translate("+t+"px,"+l+"px)",a=jr.get(e);i!=a&&(e.style.transform=i,jr.set(e,i),t<0||l<0||t>n||l>s?ut(e,xn):ls(e,xn))}var Jr=new WeakMap;
function Zr(e,t,l){let n=t+l,s=Jr.get(e);n!=s&&(Jr.set(e,n),e.style.background=t,e.style.borderColor=l)}var Qr=new WeakMap;function Xr(e,t,l,n){let s=t+""+l,i=Qr.
get(e);s!=i&&(Qr.set(e,s),e.style.height=l+"px",e.style.width=t+"px",e.style.marginLeft=n?-t/2+"px":0,e.style.marginTop=n?-l/2+"px":0)}var ps={passive:!0},ju={...ps,
capture:!0};function Tn(e,t,l,n){t.addEventListener(e,l,n?ju:ps)}function os(e,t,l,n){t.removeEventListener(e,l,ps)}tl&&ns();function Ot(e,t,l,n){let s;l=l||0,n=
n||t.length-1;let i=n<=2147483647;for(;n-l>1;)s=i?l+n>>1:ct((l+n)/2),t[s]<e?l=s:n=s;return e-t[l]<=t[n]-e?l:n}function Ei(e){return(l,n,s)=>{let i=-1,a=-1;for(let f=n;f<=
s;f++)if(e(l[f])){i=f;break}for(let f=s;f>=n;f--)if(e(l[f])){a=f;break}return[i,a]}}var Mi=e=>e!=null,Li=e=>e!=null&&e>0,eo=Ei(Mi),Ju=Ei(Li);function Zu(e,t,l,n=0,s=!1){
let i=s?Ju:eo,a=s?Li:Mi;[t,l]=i(e,t,l);let f=e[t],h=e[t];if(t>-1)if(n==1)f=e[t],h=e[l];else if(n==-1)f=e[l],h=e[t];else for(let p=t;p<=l;p++){let S=e[p];a(S)&&(S<
f?f=S:S>h&&(h=S))}return[f??me,h??-me]}function to(e,t,l,n){let s=ni(e),i=ni(t);e==t&&(s==-1?(e*=l,t/=l):(e/=l,t*=l));let a=l==10?qt:Ai,f=s==1?ct:kt,h=i==1?kt:ct,
p=f(a(Ne(e))),S=h(a(Ne(t))),b=Zn(l,p),w=Zn(l,S);return l==10&&(p<0&&(b=he(b,-p)),S<0&&(w=he(w,-S))),n||l==2?(e=b*s,t=w*i):(e=Ri(e,b),t=no(t,w)),[e,t]}function ms(e,t,l,n){
let s=to(e,t,l,n);return e==0&&(s[0]=0),t==0&&(s[1]=0),s}var hs=.1,ei={mode:3,pad:hs},kl={pad:0,soft:null,mode:0},Qu={min:kl,max:kl};function Ql(e,t,l,n){return lo(
l)?ti(e,t,l):(kl.pad=l,kl.soft=n?0:null,kl.mode=n?3:0,ti(e,t,Qu))}function se(e,t){return e??t}function Xu(e,t,l){for(t=se(t,0),l=se(l,e.length-1);t<=l;){if(e[t]!=
null)return!0;t++}return!1}function ti(e,t,l){let n=l.min,s=l.max,i=se(n.pad,0),a=se(s.pad,0),f=se(n.hard,-me),h=se(s.hard,me),p=se(n.soft,me),S=se(s.soft,-me),
b=se(n.mode,0),w=se(s.mode,0),L=t-e,A=qt(L),H=Qe(Ne(e),Ne(t)),I=qt(H),z=Ne(I-A);(L<1e-24||z>10)&&(L=0,(e==0||t==0)&&(L=1e-24,b==2&&p!=me&&(i=0),w==2&&S!=-me&&(a=
0)));let T=L||H||1e3,F=qt(T),_=Zn(10,ct(F)),K=T*(L==0?e==0?.1:1:i),k=he(Ri(e-K,_/10),24),U=e>=p&&(b==1||b==3&&k<=p||b==2&&k>=p)?p:me,W=Qe(f,k<U&&e>=U?U:Pt(U,k)),
Z=T*(L==0?t==0?.1:1:a),G=he(no(t+Z,_/10),24),C=t<=S&&(w==1||w==3&&G>=S||w==2&&G<=S)?S:-me,j=Pt(h,G>C&&t<=C?C:Qe(C,G));return W==j&&W==0&&(j=100),[W,j]}var ec=new Intl.
NumberFormat(tl?Ku.language:"en-US"),gs=e=>ec.format(e),ft=Math,Jl=ft.PI,Ne=ft.abs,ct=ft.floor,Pe=ft.round,kt=ft.ceil,Pt=ft.min,Qe=ft.max,Zn=ft.pow,ni=ft.sign,qt=ft.
log10,Ai=ft.log2,tc=(e,t=1)=>ft.sinh(e)*t,Zo=(e,t=1)=>ft.asinh(e/t),me=1/0;function li(e){return(qt((e^e>>31)-(e>>31))|0)+1}function ss(e,t,l){return Pt(Qe(e,t),
l)}function Oi(e){return typeof e=="function"}function ee(e){return Oi(e)?e:()=>e}var nc=()=>{},Pi=e=>e,Ni=(e,t)=>t,lc=e=>null,oi=e=>!0,si=(e,t)=>e==t,oc=/\.\d*?(?=9{6,}|0{6,})/gm,
_n=e=>{if(Hi(e)||on.has(e))return e;let t=`${e}`,l=t.match(oc);if(l==null)return e;let n=l[0].length-1;if(t.indexOf("e-")!=-1){let[s,i]=t.split("e");return+`${_n(
s)}e${i}`}return he(e,n)};function vn(e,t){return _n(he(_n(e/t))*t)}function no(e,t){return _n(kt(_n(e/t))*t)}function Ri(e,t){return _n(ct(_n(e/t))*t)}function he(e,t=0){
if(Hi(e))return e;let l=10**t,n=e*l*(1+Number.EPSILON);return Pe(n)/l}var on=new Map;function Di(e){return((""+e).split(".")[1]||"").length}function Tl(e,t,l,n){
let s=[],i=n.map(Di);for(let a=t;a<l;a++){let f=Ne(a),h=he(Zn(e,a),f);for(let p=0;p<n.length;p++){let S=e==10?+`${n[p]}e${a}`:n[p]*h,b=(a>=0?0:f)+(a>=i[p]?0:i[p]),
w=e==10?S:he(S,b);s.push(w),on.set(w,b)}}return s}var xl={},bs=[],Qn=[null,null],ln=Array.isArray,Hi=Number.isInteger,sc=e=>e===void 0;function ri(e){return typeof e==
"string"}function lo(e){let t=!1;if(e!=null){let l=e.constructor;t=l==null||l==Object}return t}function rc(e){return e!=null&&typeof e=="object"}var ic=Object.getPrototypeOf(
Uint8Array),Fi="__proto__";function Xn(e,t=lo){let l;if(ln(e)){let n=e.find(s=>s!=null);if(ln(n)||t(n)){l=Array(e.length);for(let s=0;s<e.length;s++)l[s]=Xn(e[s],
t)}else l=e.slice()}else if(e instanceof ic)l=e.slice();else if(t(e)){l={};for(let n in e)n!=Fi&&(l[n]=Xn(e[n],t))}else l=e;return l}function Me(e){let t=arguments;
for(let l=1;l<t.length;l++){let n=t[l];for(let s in n)s!=Fi&&(lo(e[s])?Me(e[s],Xn(n[s])):e[s]=Xn(n[s]))}return e}var ac=0,uc=1,cc=2;function fc(e,t,l){for(let n=0,
s,i=-1;n<t.length;n++){let a=t[n];if(a>i){for(s=a-1;s>=0&&e[s]==null;)e[s--]=null;for(s=a+1;s<l&&e[s]==null;)e[i=s++]=null}}}function dc(e,t){if(hc(e)){let a=e[0].
slice();for(let f=1;f<e.length;f++)a.push(...e[f].slice(1));return gc(a[0])||(a=mc(a)),a}let l=new Set;for(let a=0;a<e.length;a++){let h=e[a][0],p=h.length;for(let S=0;S<
p;S++)l.add(h[S])}let n=[Array.from(l).sort((a,f)=>a-f)],s=n[0].length,i=new Map;for(let a=0;a<s;a++)i.set(n[0][a],a);for(let a=0;a<e.length;a++){let f=e[a],h=f[0];
for(let p=1;p<f.length;p++){let S=f[p],b=Array(s).fill(void 0),w=t?t[a][p]:uc,L=[];for(let A=0;A<S.length;A++){let H=S[A],I=i.get(h[A]);H===null?w!=ac&&(b[I]=H,
w==cc&&L.push(I)):b[I]=H}fc(b,L,s),n.push(b)}}return n}var pc=typeof queueMicrotask>"u"?e=>Promise.resolve().then(e):queueMicrotask;function mc(e){let t=e[0],l=t.
length,n=Array(l);for(let i=0;i<n.length;i++)n[i]=i;n.sort((i,a)=>t[i]-t[a]);let s=[];for(let i=0;i<e.length;i++){let a=e[i],f=Array(l);for(let h=0;h<l;h++)f[h]=
a[n[h]];s.push(f)}return s}function hc(e){let t=e[0][0],l=t.length;for(let n=1;n<e.length;n++){let s=e[n][0];if(s.length!=l)return!1;if(s!=t){for(let i=0;i<l;i++)
if(s[i]!=t[i])return!1}}return!0}function gc(e,t=100){let l=e.length;if(l<=1)return!0;let n=0,s=l-1;for(;n<=s&&e[n]==null;)n++;for(;s>=n&&e[s]==null;)s--;if(s<=
n)return!0;let i=Qe(1,ct((s-n+1)/t));for(let a=e[n],f=n+i;f<=s;f+=i){let h=e[f];if(h!=null){if(h<=a)return!1;a=h}}return!0}var Bi=["January","February","March",
"April","May","June","July","August","September","October","November","December"],$i=["Sunday","Monday","Tuesday","Wednesday","Thursday","Friday","Saturday"];function Ii(e){
return e.slice(0,3)}var bc=$i.map(Ii),wc=Bi.map(Ii),yc={MMMM:Bi,MMM:wc,WWWW:$i,WWW:bc};function wl(e){return(e<10?"0":"")+e}function Sc(e){return(e<10?"00":e<100?
"0":"")+e}var vc={YYYY:e=>e.getFullYear(),YY:e=>(e.getFullYear()+"").slice(2),MMMM:(e,t)=>t.MMMM[e.getMonth()],MMM:(e,t)=>t.MMM[e.getMonth()],MM:e=>wl(e.getMonth()+
1),M:e=>e.getMonth()+1,DD:e=>wl(e.getDate()),D:e=>e.getDate(),WWWW:(e,t)=>t.WWWW[e.getDay()],WWW:(e,t)=>t.WWW[e.getDay()],HH:e=>wl(e.getHours()),H:e=>e.getHours(),
h:e=>{let t=e.getHours();return t==0?12:t>12?t-12:t},AA:e=>e.getHours()>=12?"PM":"AM",aa:e=>e.getHours()>=12?"pm":"am",a:e=>e.getHours()>=12?"p":"a",mm:e=>wl(e.
getMinutes()),m:e=>e.getMinutes(),ss:e=>wl(e.getSeconds()),s:e=>e.getSeconds(),fff:e=>Sc(e.getMilliseconds())};function ws(e,t){t=t||yc;let l=[],n=/\{([a-z]+)\}|[^{]+/gi,
s;for(;s=n.exec(e);)l.push(s[0][0]=="{"?vc[s[1]]:s[0]);return i=>{let a="";for(let f=0;f<l.length;f++)a+=typeof l[f]=="string"?l[f]:l[f](i,t);return a}}var kc=new Intl.
DateTimeFormat().resolvedOptions().timeZone;function xc(e,t){let l;return t=="UTC"||t=="Etc/UTC"?l=new Date(+e+e.getTimezoneOffset()*6e4):t==kc?l=e:(l=new Date(
e.toLocaleString("en-US",{timeZone:t})),l.setMilliseconds(e.getMilliseconds())),l}var Vi=e=>e%1==0,Xl=[1,2,2.5,5],Tc=Tl(10,-32,0,Xl),zi=Tl(10,0,32,Xl),_c=zi.filter(
Vi),kn=Tc.concat(zi),ys=`
`,Wi="{YYYY}",ii=ys+Wi,Gi="{M}/{D}",vl=ys+Gi,Kl=vl+"/{YY}",Ui="{aa}",Cc="{h}:{mm}",jn=Cc+Ui,ai=ys+jn,ui=":{ss}",ue=null;function Yi(e){let t=e*1e3,l=t*60,n=l*60,
s=n*24,i=s*30,a=s*365,h=(e==1?Tl(10,0,3,Xl).filter(Vi):Tl(10,-3,0,Xl)).concat([t,t*5,t*10,t*15,t*30,l,l*5,l*10,l*15,l*30,n,n*2,n*3,n*4,n*6,n*8,n*12,s,s*2,s*3,s*
4,s*5,s*6,s*7,s*8,s*9,s*10,s*15,i,i*2,i*3,i*4,i*6,a,a*2,a*5,a*10,a*25,a*50,a*100]),p=[[a,Wi,ue,ue,ue,ue,ue,ue,1],[s*28,"{MMM}",ii,ue,ue,ue,ue,ue,1],[s,Gi,ii,ue,
ue,ue,ue,ue,1],[n,"{h}"+Ui,Kl,ue,vl,ue,ue,ue,1],[l,jn,Kl,ue,vl,ue,ue,ue,1],[t,ui,Kl+" "+jn,ue,vl+" "+jn,ue,ai,ue,1],[e,ui+".{fff}",Kl+" "+jn,ue,vl+" "+jn,ue,ai,
ue,1]];function S(b){return(w,L,A,H,I,z)=>{let T=[],F=I>=a,_=I>=i&&I<a,K=b(A),k=he(K*e,3),U=Qo(K.getFullYear(),F?0:K.getMonth(),_||F?1:K.getDate()),W=he(U*e,3);
if(_||F){let Z=_?I/i:0,G=F?I/a:0,C=k==W?k:he(Qo(U.getFullYear()+G,U.getMonth()+Z,1)*e,3),j=new Date(Pe(C/e)),N=j.getFullYear(),Y=j.getMonth();for(let $=0;C<=H;$++){
let te=Qo(N+G*$,Y+Z*$,1),B=te-b(he(te*e,3));C=he((+te+B)*e,3),C<=H&&T.push(C)}}else{let Z=I>=s?s:I,G=ct(A)-ct(k),C=W+G+no(k-W,Z);T.push(C);let j=b(C),N=j.getHours()+
j.getMinutes()/l+j.getSeconds()/n,Y=I/n,$=w.axes[L]._space,te=z/$;for(;C=he(C+I,e==1?0:3),!(C>H);)if(Y>1){let B=ct(he(N+Y,6))%24,le=b(C).getHours()-B;le>1&&(le=
-1),C-=le*n,N=(N+Y)%24;let fe=T[T.length-1];he((C-fe)/I,3)*te>=.7&&T.push(C)}else T.push(C)}return T}}return[h,p,S]}var[Ec,Mc,Lc]=Yi(1),[Ac,Oc,Pc]=Yi(.001);Tl(2,
-53,53,[1]);function ci(e,t){return e.map(l=>l.map((n,s)=>s==0||s==8||n==null?n:t(s==1||l[8]==0?n:l[1]+n)))}function fi(e,t){return(l,n,s,i,a)=>{let f=t.find(A=>a>=
A[0])||t[t.length-1],h,p,S,b,w,L;return n.map(A=>{let H=e(A),I=H.getFullYear(),z=H.getMonth(),T=H.getDate(),F=H.getHours(),_=H.getMinutes(),K=H.getSeconds(),k=I!=
h&&f[2]||z!=p&&f[3]||T!=S&&f[4]||F!=b&&f[5]||_!=w&&f[6]||K!=L&&f[7]||f[1];return h=I,p=z,S=T,b=F,w=_,L=K,k(H)})}}function Nc(e,t){let l=ws(t);return(n,s,i,a,f)=>s.
map(h=>l(e(h)))}function Qo(e,t,l){return new Date(e,t,l)}function di(e,t){return t(e)}var Rc="{YYYY}-{MM}-{DD} {h}:{mm}{aa}";function pi(e,t){return(l,n,s,i)=>i==
null?ds:t(e(n))}function Dc(e,t){let l=e.series[t];return l.width?l.stroke(e,t):l.points.width?l.points.stroke(e,t):null}function Hc(e,t){return e.series[t].fill(
e,t)}var Fc={show:!0,live:!0,isolate:!1,mount:nc,markers:{show:!0,width:2,stroke:Dc,fill:Hc,dash:"solid"},idx:null,idxs:null,values:[]};function Bc(e,t){let l=e.
cursor.points,n=vt(),s=l.size(e,t);Se(n,yl,s),Se(n,Sl,s);let i=s/-2;Se(n,"marginLeft",i),Se(n,"marginTop",i);let a=l.width(e,t,s);return a&&Se(n,"borderWidth",a),
n}function $c(e,t){let l=e.series[t].points;return l._fill||l._stroke}function Ic(e,t){let l=e.series[t].points;return l._stroke||l._fill}function Vc(e,t){return e.
series[t].points.size}var Xo=[0,0];function zc(e,t,l){return Xo[0]=t,Xo[1]=l,Xo}function jl(e,t,l,n=!0){return s=>{s.button==0&&(!n||s.target==t)&&l(s)}}function es(e,t,l,n=!0){
return s=>{(!n||s.target==t)&&l(s)}}var Wc={show:!0,x:!0,y:!0,lock:!1,move:zc,points:{one:!1,show:Bc,size:Vc,width:0,stroke:Ic,fill:$c},bind:{mousedown:jl,mouseup:jl,
click:jl,dblclick:jl,mousemove:es,mouseleave:es,mouseenter:es},drag:{setScale:!0,x:!0,y:!1,dist:0,uni:null,click:(e,t)=>{t.stopPropagation(),t.stopImmediatePropagation()},
_x:!1,_y:!1},focus:{dist:(e,t,l,n,s)=>n-s,prox:-1,bias:0},hover:{skip:[void 0],prox:null,bias:0},left:-10,top:-10,idx:null,dataIdx:null,idxs:null,event:null},qi={
show:!0,stroke:"rgba(0,0,0,0.07)",width:2},Ss=Me({},qi,{filter:Ni}),Ki=Me({},Ss,{size:10}),ji=Me({},qi,{show:!1}),vs='12px system-ui, -apple-system, "Segoe UI",\
 Roboto, "Helvetica Neue", Arial, "Noto Sans", sans-serif, "Apple Color Emoji", "Segoe UI Emoji", "Segoe UI Symbol", "Noto Color Emoji"',Ji="bold "+vs,Zi=1.5,mi={
show:!0,scale:"x",stroke:fs,space:50,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:Ji,side:2,grid:Ss,ticks:Ki,border:ji,font:vs,lineGap:Zi,rotate:0},
Gc="Value",Uc="Time",hi={show:!0,scale:"x",auto:!1,sorted:1,min:me,max:-me,idxs:[]};function Yc(e,t,l,n,s){return t.map(i=>i==null?"":gs(i))}function qc(e,t,l,n,s,i,a){
let f=[],h=on.get(s)||0;l=a?l:he(no(l,s),h);for(let p=l;p<=n;p=he(p+s,h))f.push(Object.is(p,-0)?0:p);return f}function rs(e,t,l,n,s,i,a){let f=[],h=e.scales[e.axes[t].
scale].log,p=h==10?qt:Ai,S=ct(p(l));s=Zn(h,S),h==10&&(s=kn[Ot(s,kn)]);let b=l,w=s*h;h==10&&(w=kn[Ot(w,kn)]);do f.push(b),b=b+s,h==10&&!on.has(b)&&(b=he(b,on.get(
s))),b>=w&&(s=b,w=s*h,h==10&&(w=kn[Ot(w,kn)]));while(b<=n);return f}function Kc(e,t,l,n,s,i,a){let h=e.scales[e.axes[t].scale].asinh,p=n>h?rs(e,t,Qe(h,l),n,s):[
h],S=n>=0&&l<=0?[0]:[];return(l<-h?rs(e,t,Qe(h,-n),-l,s):[h]).reverse().map(w=>-w).concat(S,p)}var Qi=/./,jc=/[12357]/,Jc=/[125]/,gi=/1/,is=(e,t,l,n)=>e.map((s,i)=>t==
4&&s==0||i%n==0&&l.test(s.toExponential()[s<0?1:0])?s:null);function Zc(e,t,l,n,s){let i=e.axes[l],a=i.scale,f=e.scales[a],h=e.valToPos,p=i._space,S=h(10,a),b=h(
9,a)-S>=p?Qi:h(7,a)-S>=p?jc:h(5,a)-S>=p?Jc:gi;if(b==gi){let w=Ne(h(1,a)-S);if(w<p)return is(t.slice().reverse(),f.distr,b,kt(p/w)).reverse()}return is(t,f.distr,
b,1)}function Qc(e,t,l,n,s){let i=e.axes[l],a=i.scale,f=i._space,h=e.valToPos,p=Ne(h(1,a)-h(2,a));return p<f?is(t.slice().reverse(),3,Qi,kt(f/p)).reverse():t}function Xc(e,t,l,n){
return n==null?ds:t==null?"":gs(t)}var bi={show:!0,scale:"y",stroke:fs,space:30,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:Ji,side:3,grid:Ss,ticks:Ki,
border:ji,font:vs,lineGap:Zi,rotate:0};function ef(e,t){let l=3+(e||1)*2;return he(l*t,3)}function tf(e,t){let{scale:l,idxs:n}=e.series[0],s=e._data[0],i=e.valToPos(
s[n[0]],l,!0),a=e.valToPos(s[n[1]],l,!0),f=Ne(a-i),h=e.series[t],p=f/(h.points.space*ie);return n[1]-n[0]<=p}var wi={scale:null,auto:!0,sorted:0,min:me,max:-me},
Xi=(e,t,l,n,s)=>s,yi={show:!0,auto:!0,sorted:0,gaps:Xi,alpha:1,facets:[Me({},wi,{scale:"x"}),Me({},wi,{scale:"y"})]},Si={scale:"y",auto:!0,sorted:0,show:!0,spanGaps:!1,
gaps:Xi,alpha:1,points:{show:tf,filter:null},values:null,min:me,max:-me,idxs:[],path:null,clip:null};function nf(e,t,l,n,s){return l/10}var ea={time:!0,auto:!0,
distr:1,log:10,asinh:1,min:null,max:null,dir:1,ori:0},lf=Me({},ea,{time:!1,ori:1}),vi={};function ta(e,t){let l=vi[e];return l||(l={key:e,plots:[],sub(n){l.plots.
push(n)},unsub(n){l.plots=l.plots.filter(s=>s!=n)},pub(n,s,i,a,f,h,p){for(let S=0;S<l.plots.length;S++)l.plots[S]!=s&&l.plots[S].pub(n,s,i,a,f,h,p)}},e!=null&&(vi[e]=
l)),l}var el=1,as=2;function Cn(e,t,l){let n=e.mode,s=e.series[t],i=n==2?e._data[t]:e._data,a=e.scales,f=e.bbox,h=i[0],p=n==2?i[1]:i[t],S=n==2?a[s.facets[0].scale]:
a[e.series[0].scale],b=n==2?a[s.facets[1].scale]:a[s.scale],w=f.left,L=f.top,A=f.width,H=f.height,I=e.valToPosH,z=e.valToPosV;return S.ori==0?l(s,h,p,S,b,I,z,w,
L,A,H,so,nl,io,la,sa):l(s,h,p,S,b,z,I,L,w,H,A,ro,ll,Ts,oa,ra)}function ks(e,t){let l=0,n=0,s=se(e.bands,bs);for(let i=0;i<s.length;i++){let a=s[i];a.series[0]==
t?l=a.dir:a.series[1]==t&&(a.dir==1?n|=1:n|=2)}return[l,n==1?-1:n==2?1:n==3?2:0]}function of(e,t,l,n,s){let i=e.mode,a=e.series[t],f=i==2?a.facets[1].scale:a.scale,
h=e.scales[f];return s==-1?h.min:s==1?h.max:h.distr==3?h.dir==1?h.min:h.max:0}function Kt(e,t,l,n,s,i){return Cn(e,t,(a,f,h,p,S,b,w,L,A,H,I)=>{let z=a.pxRound,T=p.
dir*(p.ori==0?1:-1),F=p.ori==0?nl:ll,_,K;T==1?(_=l,K=n):(_=n,K=l);let k=z(b(f[_],p,H,L)),U=z(w(h[_],S,I,A)),W=z(b(f[K],p,H,L)),Z=z(w(i==1?S.max:S.min,S,I,A)),G=new Path2D(
s);return F(G,W,Z),F(G,k,Z),F(G,k,U),G})}function oo(e,t,l,n,s,i){let a=null;if(e.length>0){a=new Path2D;let f=t==0?io:Ts,h=l;for(let b=0;b<e.length;b++){let w=e[b];
if(w[1]>w[0]){let L=w[0]-h;L>0&&f(a,h,n,L,n+i),h=w[1]}}let p=l+s-h,S=10;p>0&&f(a,h,n-S/2,p,n+i+S)}return a}function sf(e,t,l){let n=e[e.length-1];n&&n[0]==t?n[1]=
l:e.push([t,l])}function xs(e,t,l,n,s,i,a){let f=[],h=e.length;for(let p=s==1?l:n;p>=l&&p<=n;p+=s)if(t[p]===null){let b=p,w=p;if(s==1)for(;++p<=n&&t[p]===null;)
w=p;else for(;--p>=l&&t[p]===null;)w=p;let L=i(e[b]),A=w==b?L:i(e[w]),H=b-s;L=a<=0&&H>=0&&H<h?i(e[H]):L;let z=w+s;A=a>=0&&z>=0&&z<h?i(e[z]):A,A>=L&&f.push([L,A])}
return f}function ki(e){return e==0?Pi:e==1?Pe:t=>vn(t,e)}function na(e){let t=e==0?so:ro,l=e==0?(s,i,a,f,h,p)=>{s.arcTo(i,a,f,h,p)}:(s,i,a,f,h,p)=>{s.arcTo(a,i,
h,f,p)},n=e==0?(s,i,a,f,h)=>{s.rect(i,a,f,h)}:(s,i,a,f,h)=>{s.rect(a,i,h,f)};return(s,i,a,f,h,p=0,S=0)=>{p==0&&S==0?n(s,i,a,f,h):(p=Pt(p,f/2,h/2),S=Pt(S,f/2,h/2),
t(s,i+p,a),l(s,i+f,a,i+f,a+h,p),l(s,i+f,a+h,i,a+h,S),l(s,i,a+h,i,a,S),l(s,i,a,i+f,a,p),s.closePath())}}var so=(e,t,l)=>{e.moveTo(t,l)},ro=(e,t,l)=>{e.moveTo(l,t)},
nl=(e,t,l)=>{e.lineTo(t,l)},ll=(e,t,l)=>{e.lineTo(l,t)},io=na(0),Ts=na(1),la=(e,t,l,n,s,i)=>{e.arc(t,l,n,s,i)},oa=(e,t,l,n,s,i)=>{e.arc(l,t,n,s,i)},sa=(e,t,l,n,s,i,a)=>{
e.bezierCurveTo(t,l,n,s,i,a)},ra=(e,t,l,n,s,i,a)=>{e.bezierCurveTo(l,t,s,n,a,i)};function ia(e){return(t,l,n,s,i)=>Cn(t,l,(a,f,h,p,S,b,w,L,A,H,I)=>{let{pxRound:z,
points:T}=a,F,_;p.ori==0?(F=so,_=la):(F=ro,_=oa);let K=he(T.width*ie,3),k=(T.size-T.width)/2*ie,U=he(k*2,3),W=new Path2D,Z=new Path2D,{left:G,top:C,width:j,height:N}=t.
bbox;io(Z,G-U,C-U,j+U*2,N+U*2);let Y=$=>{if(h[$]!=null){let te=z(b(f[$],p,H,L)),B=z(w(h[$],S,I,A));F(W,te+k,B),_(W,te,B,k,0,Jl*2)}};if(i)i.forEach(Y);else for(let $=n;$<=
s;$++)Y($);return{stroke:K>0?W:null,fill:W,clip:Z,flags:el|as}})}function aa(e){return(t,l,n,s,i,a)=>{n!=s&&(i!=n&&a!=n&&e(t,l,n),i!=s&&a!=s&&e(t,l,s),e(t,l,a))}}
var rf=aa(nl),af=aa(ll);function ua(e){let t=se(e?.alignGaps,0);return(l,n,s,i)=>Cn(l,n,(a,f,h,p,S,b,w,L,A,H,I)=>{[s,i]=eo(h,s,i);let z=a.pxRound,T=N=>z(b(N,p,H,
L)),F=N=>z(w(N,S,I,A)),_,K;p.ori==0?(_=nl,K=rf):(_=ll,K=af);let k=p.dir*(p.ori==0?1:-1),U={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:el},W=U.
stroke,Z=!1;if(i-s>=H*4){let N=R=>l.posToVal(R,p.key,!0),Y=null,$=null,te,B,Xe,ve=T(f[k==1?s:i]),le=T(f[s]),fe=T(f[i]),Q=N(k==1?le+1:fe-1);for(let R=k==1?s:i;R>=
s&&R<=i;R+=k){let Le=f[R],ke=(k==1?Le<Q:Le>Q)?ve:T(Le),ae=h[R];ke==ve?ae!=null?(B=ae,Y==null?(_(W,ke,F(B)),te=Y=$=B):B<Y?Y=B:B>$&&($=B)):ae===null&&(Z=!0):(Y!=null&&
K(W,ve,F(Y),F($),F(te),F(B)),ae!=null?(B=ae,_(W,ke,F(B)),Y=$=te=B):(Y=$=null,ae===null&&(Z=!0)),ve=ke,Q=N(ve+k))}Y!=null&&Y!=$&&Xe!=ve&&K(W,ve,F(Y),F($),F(te),F(
B))}else for(let N=k==1?s:i;N>=s&&N<=i;N+=k){let Y=h[N];Y===null?Z=!0:Y!=null&&_(W,T(f[N]),F(Y))}let[C,j]=ks(l,n);if(a.fill!=null||C!=0){let N=U.fill=new Path2D(
W),Y=a.fillTo(l,n,a.min,a.max,C),$=F(Y),te=T(f[s]),B=T(f[i]);k==-1&&([B,te]=[te,B]),_(N,B,$),_(N,te,$)}if(!a.spanGaps){let N=[];Z&&N.push(...xs(f,h,s,i,k,T,t)),
U.gaps=N=a.gaps(l,n,s,i,N),U.clip=oo(N,p.ori,L,A,H,I)}return j!=0&&(U.band=j==2?[Kt(l,n,s,i,W,-1),Kt(l,n,s,i,W,1)]:Kt(l,n,s,i,W,j)),U})}function uf(e){let t=se(
e.align,1),l=se(e.ascDesc,!1),n=se(e.alignGaps,0),s=se(e.extend,!1);return(i,a,f,h)=>Cn(i,a,(p,S,b,w,L,A,H,I,z,T,F)=>{[f,h]=eo(b,f,h);let _=p.pxRound,{left:K,width:k}=i.
bbox,U=le=>_(A(le,w,T,I)),W=le=>_(H(le,L,F,z)),Z=w.ori==0?nl:ll,G={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:el},C=G.stroke,j=w.dir*(w.ori==
0?1:-1),N=W(b[j==1?f:h]),Y=U(S[j==1?f:h]),$=Y,te=Y;s&&t==-1&&(te=K,Z(C,te,N)),Z(C,Y,N);for(let le=j==1?f:h;le>=f&&le<=h;le+=j){let fe=b[le];if(fe==null)continue;
let Q=U(S[le]),R=W(fe);t==1?Z(C,Q,N):Z(C,$,R),Z(C,Q,R),N=R,$=Q}let B=$;s&&t==1&&(B=K+k,Z(C,B,N));let[Xe,ve]=ks(i,a);if(p.fill!=null||Xe!=0){let le=G.fill=new Path2D(
C),fe=p.fillTo(i,a,p.min,p.max,Xe),Q=W(fe);Z(le,B,Q),Z(le,te,Q)}if(!p.spanGaps){let le=[];le.push(...xs(S,b,f,h,j,U,n));let fe=p.width*ie/2,Q=l||t==1?fe:-fe,R=l||
t==-1?-fe:fe;le.forEach(Le=>{Le[0]+=Q,Le[1]+=R}),G.gaps=le=p.gaps(i,a,f,h,le),G.clip=oo(le,w.ori,I,z,T,F)}return ve!=0&&(G.band=ve==2?[Kt(i,a,f,h,C,-1),Kt(i,a,f,
h,C,1)]:Kt(i,a,f,h,C,ve)),G})}function xi(e,t,l,n,s,i,a=me){if(e.length>1){let f=null;for(let h=0,p=1/0;h<e.length;h++)if(t[h]!==void 0){if(f!=null){let S=Ne(e[h]-
e[f]);S<p&&(p=S,a=Ne(l(e[h],n,s,i)-l(e[f],n,s,i)))}f=h}}return a}function cf(e){e=e||xl;let t=se(e.size,[.6,me,1]),l=e.align||0,n=e.gap||0,s=e.radius;s=s==null?
[0,0]:typeof s=="number"?[s,0]:s;let i=ee(s),a=1-t[0],f=se(t[1],me),h=se(t[2],1),p=se(e.disp,xl),S=se(e.each,L=>{}),{fill:b,stroke:w}=p;return(L,A,H,I)=>Cn(L,A,
(z,T,F,_,K,k,U,W,Z,G,C)=>{let j=z.pxRound,N=l,Y=n*ie,$=f*ie,te=h*ie,B,Xe;_.ori==0?[B,Xe]=i(L,A):[Xe,B]=i(L,A);let ve=_.dir*(_.ori==0?1:-1),le=_.ori==0?io:Ts,fe=_.
ori==0?S:(O,ge,Ae,An,an,Rt,un)=>{S(O,ge,Ae,an,An,un,Rt)},Q=se(L.bands,bs).find(O=>O.series[0]==A),R=Q!=null?Q.dir:0,Le=z.fillTo(L,A,z.min,z.max,R),qe=j(U(Le,K,C,
Z)),ke,ae,Tt,ot=G,Te=j(z.width*ie),Nt=!1,zt=null,dt=null,jt=null,En=null;b!=null&&(Te==0||w!=null)&&(Nt=!0,zt=b.values(L,A,H,I),dt=new Map,new Set(zt).forEach(O=>{
O!=null&&dt.set(O,new Path2D)}),Te>0&&(jt=w.values(L,A,H,I),En=new Map,new Set(jt).forEach(O=>{O!=null&&En.set(O,new Path2D)})));let{x0:Mn,size:rl}=p;if(Mn!=null&&
rl!=null){N=1,T=Mn.values(L,A,H,I),Mn.unit==2&&(T=T.map(Ae=>L.posToVal(W+Ae*G,_.key,!0)));let O=rl.values(L,A,H,I);rl.unit==2?ae=O[0]*G:ae=k(O[0],_,G,W)-k(0,_,G,
W),ot=xi(T,F,k,_,G,W,ot),Tt=ot-ae+Y}else ot=xi(T,F,k,_,G,W,ot),Tt=ot*a+Y,ae=ot-Tt;Tt<1&&(Tt=0),Te>=ae/2&&(Te=0),Tt<5&&(j=Pi);let Ml=Tt>0,sn=ot-Tt-(Ml?Te:0);ae=j(
ss(sn,te,$)),ke=(N==0?ae/2:N==ve?0:ae)-N*ve*((N==0?Y/2:0)+(Ml?Te/2:0));let Ke={stroke:null,fill:null,clip:null,band:null,gaps:null,flags:0},Ln=Nt?null:new Path2D,
Wt=null;if(Q!=null)Wt=L.data[Q.series[1]];else{let{y0:O,y1:ge}=p;O!=null&&ge!=null&&(F=ge.values(L,A,H,I),Wt=O.values(L,A,H,I))}let rn=B*ae,J=Xe*ae;for(let O=ve==
1?H:I;O>=H&&O<=I;O+=ve){let ge=F[O];if(ge==null)continue;if(Wt!=null){let et=Wt[O]??0;if(ge-et==0)continue;qe=U(et,K,C,Z)}let Ae=_.distr!=2||p!=null?T[O]:O,An=k(
Ae,_,G,W),an=U(se(ge,Le),K,C,Z),Rt=j(An-ke),un=j(Qe(an,qe)),st=j(Pt(an,qe)),pt=un-st;if(ge!=null){let et=ge<0?J:rn,_t=ge<0?rn:J;Nt?(Te>0&&jt[O]!=null&&le(En.get(
jt[O]),Rt,st+ct(Te/2),ae,Qe(0,pt-Te),et,_t),zt[O]!=null&&le(dt.get(zt[O]),Rt,st+ct(Te/2),ae,Qe(0,pt-Te),et,_t)):le(Ln,Rt,st+ct(Te/2),ae,Qe(0,pt-Te),et,_t),fe(L,
A,O,Rt-Te/2,st,ae+Te,pt)}}return Te>0?Ke.stroke=Nt?En:Ln:Nt||(Ke._fill=z.width==0?z._fill:z._stroke??z._fill,Ke.width=0),Ke.fill=Nt?dt:Ln,Ke})}function ff(e,t){
let l=se(t?.alignGaps,0);return(n,s,i,a)=>Cn(n,s,(f,h,p,S,b,w,L,A,H,I,z)=>{[i,a]=eo(p,i,a);let T=f.pxRound,F=B=>T(w(B,S,I,A)),_=B=>T(L(B,b,z,H)),K,k,U;S.ori==0?
(K=so,U=nl,k=sa):(K=ro,U=ll,k=ra);let W=S.dir*(S.ori==0?1:-1),Z=F(h[W==1?i:a]),G=Z,C=[],j=[];for(let B=W==1?i:a;B>=i&&B<=a;B+=W)if(p[B]!=null){let ve=h[B],le=F(
ve);C.push(G=le),j.push(_(p[B]))}let N={stroke:e(C,j,K,U,k,T),fill:null,clip:null,band:null,gaps:null,flags:el},Y=N.stroke,[$,te]=ks(n,s);if(f.fill!=null||$!=0){
let B=N.fill=new Path2D(Y),Xe=f.fillTo(n,s,f.min,f.max,$),ve=_(Xe);U(B,G,ve),U(B,Z,ve)}if(!f.spanGaps){let B=[];B.push(...xs(h,p,i,a,W,F,l)),N.gaps=B=f.gaps(n,s,
i,a,B),N.clip=oo(B,S.ori,A,H,I,z)}return te!=0&&(N.band=te==2?[Kt(n,s,i,a,Y,-1),Kt(n,s,i,a,Y,1)]:Kt(n,s,i,a,Y,te)),N})}function df(e){return ff(pf,e)}function pf(e,t,l,n,s,i){
let a=e.length;if(a<2)return null;let f=new Path2D;if(l(f,e[0],t[0]),a==2)n(f,e[1],t[1]);else{let h=Array(a),p=Array(a-1),S=Array(a-1),b=Array(a-1);for(let w=0;w<
a-1;w++)S[w]=t[w+1]-t[w],b[w]=e[w+1]-e[w],p[w]=S[w]/b[w];h[0]=p[0];for(let w=1;w<a-1;w++)p[w]===0||p[w-1]===0||p[w-1]>0!=p[w]>0?h[w]=0:(h[w]=3*(b[w-1]+b[w])/((2*
b[w]+b[w-1])/p[w-1]+(b[w]+2*b[w-1])/p[w]),isFinite(h[w])||(h[w]=0));h[a-1]=p[a-2];for(let w=0;w<a-1;w++)s(f,e[w]+b[w]/3,t[w]+h[w]*b[w]/3,e[w+1]-b[w]/3,t[w+1]-h[w+
1]*b[w]/3,e[w+1],t[w+1])}return f}var us=new Set;function Ti(){for(let e of us)e.syncRect(!0)}tl&&(Tn(Yu,Jn,Ti),Tn(qu,Jn,Ti,!0),Tn(Zl,Jn,()=>{Ve.pxRatio=ie}));var mf=ua(),
hf=ia();function _i(e,t,l,n){return(n?[e[0],e[1]].concat(e.slice(2)):[e[0]].concat(e.slice(1))).map((i,a)=>cs(i,a,t,l))}function gf(e,t){return e.map((l,n)=>n==
0?{}:Me({},t,l))}function cs(e,t,l,n){return Me({},t==0?l:n,e)}function ca(e,t,l){return t==null?Qn:[t,l]}var bf=ca;function wf(e,t,l){return t==null?Qn:Ql(t,l,
hs,!0)}function fa(e,t,l,n){return t==null?Qn:to(t,l,e.scales[n].log,!1)}var yf=fa;function da(e,t,l,n){return t==null?Qn:ms(t,l,e.scales[n].log,!1)}var Sf=da;function vf(e,t,l,n,s){
let i=Qe(li(e),li(t)),a=t-e,f=Ot(s/n*a,l);do{let h=l[f],p=n*h/a;if(p>=s&&i+(h<5?on.get(h):0)<=17)return[h,p]}while(++f<l.length);return[0,0]}function Ci(e){let t,
l;return e=e.replace(/(\d+)px/,(n,s)=>(t=Pe((l=+s)*ie))+"px"),[e,t,l]}function kf(e){e.show&&[e.font,e.labelFont].forEach(t=>{let l=he(t[2]*ie,1);t[0]=t[0].replace(
/[0-9.]+px/,l+"px"),t[1]=l})}function Ve(e,t,l){let n={mode:se(e.mode,1)},s=n.mode;function i(o,r,u,c){let d=r.valToPct(o);return c+u*(r.dir==-1?1-d:d)}function a(o,r,u,c){
let d=r.valToPct(o);return c+u*(r.dir==-1?d:1-d)}function f(o,r,u,c){return r.ori==0?i(o,r,u,c):a(o,r,u,c)}n.valToPosH=i,n.valToPosV=a;let h=!1;n.status=0;let p=n.
root=vt(Mu);if(e.id!=null&&(p.id=e.id),ut(p,e.class),e.title){let o=vt(Ou,p);o.textContent=e.title}let S=At("canvas"),b=n.ctx=S.getContext("2d"),w=vt(Pu,p);Tn("\
click",w,o=>{o.target===A&&(be!=Vn||xe!=zn)&&We.click(n,o)},!0);let L=n.under=vt(Nu,w);w.appendChild(S);let A=n.over=vt(Ru,w);e=Xn(e);let H=+se(e.pxAlign,1),I=ki(
H);(e.plugins||[]).forEach(o=>{o.opts&&(e=o.opts(n,e)||e)});let z=e.ms||.001,T=n.series=s==1?_i(e.series||[],hi,Si,!1):gf(e.series||[null],yi),F=n.axes=_i(e.axes||
[],mi,bi,!0),_=n.scales={},K=n.bands=e.bands||[];K.forEach(o=>{o.fill=ee(o.fill||null),o.dir=se(o.dir,-1)});let k=s==2?T[1].facets[0].scale:T[0].scale,U={axes:tu,
series:Ja},W=(e.drawOrder||["axes","series"]).map(o=>U[o]);function Z(o){let r=o.distr==3?u=>qt(u>0?u:o.clamp(n,u,o.min,o.max,o.key)):o.distr==4?u=>Zo(u,o.asinh):
o.distr==100?u=>o.fwd(u):u=>u;return u=>{let c=r(u),{_min:d,_max:g}=o,y=g-d;return(c-d)/y}}function G(o){let r=_[o];if(r==null){let u=(e.scales||xl)[o]||xl;if(u.
from!=null){G(u.from);let c=Me({},_[u.from],u,{key:o});c.valToPct=Z(c),_[o]=c}else{r=_[o]=Me({},o==k?ea:lf,u),r.key=o;let c=r.time,d=r.range,g=ln(d);if((o!=k||s==
2&&!c)&&(g&&(d[0]==null||d[1]==null)&&(d={min:d[0]==null?ei:{mode:1,hard:d[0],soft:d[0]},max:d[1]==null?ei:{mode:1,hard:d[1],soft:d[1]}},g=!1),!g&&lo(d))){let y=d;
d=(v,x,E)=>x==null?Qn:Ql(x,E,y)}r.range=ee(d||(c?bf:o==k?r.distr==3?yf:r.distr==4?Sf:ca:r.distr==3?fa:r.distr==4?da:wf)),r.auto=ee(g?!1:r.auto),r.clamp=ee(r.clamp||
nf),r._min=r._max=null,r.valToPct=Z(r)}}}G("x"),G("y"),s==1&&T.forEach(o=>{G(o.scale)}),F.forEach(o=>{G(o.scale)});for(let o in e.scales)G(o);let C=_[k],j=C.distr,
N,Y;C.ori==0?(ut(p,Lu),N=i,Y=a):(ut(p,Au),N=a,Y=i);let $={};for(let o in _){let r=_[o];(r.min!=null||r.max!=null)&&($[o]={min:r.min,max:r.max},r.min=r.max=null)}
let te=e.tzDate||(o=>new Date(Pe(o/z))),B=e.fmtDate||ws,Xe=z==1?Lc(te):Pc(te),ve=fi(te,ci(z==1?Mc:Oc,B)),le=pi(te,di(Rc,B)),fe=[],Q=n.legend=Me({},Fc,e.legend),
R=n.cursor=Me({},Wc,{drag:{y:s==2}},e.cursor),Le=Q.show,qe=R.show,ke=Q.markers;Q.idxs=fe,ke.width=ee(ke.width),ke.dash=ee(ke.dash),ke.stroke=ee(ke.stroke),ke.fill=
ee(ke.fill);let ae,Tt,ot,Te=[],Nt=[],zt,dt=!1,jt={};if(Q.live){let o=T[1]?T[1].values:null;dt=o!=null,zt=dt?o(n,1,0):{_:0};for(let r in zt)jt[r]=ds}if(Le)if(ae=
At("table",Iu,p),ot=At("tbody",null,ae),Q.mount(n,ae),dt){Tt=At("thead",null,ae,ot);let o=At("tr",null,Tt);At("th",null,o);for(var En in zt)At("th",Vr,o).textContent=
En}else ut(ae,zu),Q.live&&ut(ae,Vu);let Mn={show:!0},rl={show:!1};function Ml(o,r){if(r==0&&(dt||!Q.live||s==2))return Qn;let u=[],c=At("tr",Wu,ot,ot.childNodes[r]);
ut(c,o.class),o.show||ut(c,xn);let d=At("th",null,c);if(ke.show){let v=vt(Gu,d);if(r>0){let x=ke.width(n,r);x&&(v.style.border=x+"px "+ke.dash(n,r)+" "+ke.stroke(
n,r)),v.style.background=ke.fill(n,r)}}let g=vt(Vr,d);o.label instanceof HTMLElement?g.appendChild(o.label):g.textContent=o.label,r>0&&(ke.show||(g.style.color=
o.width>0?ke.stroke(n,r):ke.fill(n,r)),Ke("click",d,v=>{if(R._lock)return;fn(v);let x=T.indexOf(o);if((v.ctrlKey||v.metaKey)!=Q.isolate){let E=T.some((M,P)=>P>0&&
P!=x&&M.show);T.forEach((M,P)=>{P>0&&Ht(P,E?P==x?Mn:rl:Mn,!0,Ee.setSeries)})}else Ht(x,{show:!o.show},!0,Ee.setSeries)},!1),Pn&&Ke(Ur,d,v=>{R._lock||(fn(v),Ht(T.
indexOf(o),Gn,!0,Ee.setSeries))},!1));for(var y in zt){let v=At("td",Uu,c);v.textContent="--",u.push(v)}return[c,u]}let sn=new Map;function Ke(o,r,u,c=!0){let d=sn.
get(r)||{},g=R.bind[o](n,r,u,c);g&&(Tn(o,r,d[o]=g),sn.set(r,d))}function Ln(o,r,u){let c=sn.get(r)||{};for(let d in c)(o==null||d==o)&&(os(d,r,c[d]),delete c[d]);
o==null&&sn.delete(r)}let Wt=0,rn=0,J=0,O=0,ge=0,Ae=0,An=ge,an=Ae,Rt=J,un=O,st=0,pt=0,et=0,_t=0;n.bbox={};let ho=!1,Ll=!1,On=!1,cn=!1,Al=!1,mt=!1;function go(o,r,u){
(u||o!=n.width||r!=n.height)&&Rs(o,r),Fn(!1),On=!0,Ll=!0,Bn()}function Rs(o,r){n.width=Wt=J=o,n.height=rn=O=r,ge=Ae=0,Wa(),Ga();let u=n.bbox;st=u.left=vn(ge*ie,
.5),pt=u.top=vn(Ae*ie,.5),et=u.width=vn(J*ie,.5),_t=u.height=vn(O*ie,.5)}let Ia=3;function Va(){let o=!1,r=0;for(;!o;){r++;let u=Xa(r),c=eu(r);o=r==Ia||u&&c,o||
(Rs(n.width,n.height),Ll=!0)}}function za({width:o,height:r}){go(o,r)}n.setSize=za;function Wa(){let o=!1,r=!1,u=!1,c=!1;F.forEach((d,g)=>{if(d.show&&d._show){let{
side:y,_size:v}=d,x=y%2,E=d.label!=null?d.labelSize:0,M=v+E;M>0&&(x?(J-=M,y==3?(ge+=M,c=!0):u=!0):(O-=M,y==0?(Ae+=M,o=!0):r=!0))}}),dn[0]=o,dn[1]=u,dn[2]=r,dn[3]=
c,J-=Jt[1]+Jt[3],ge+=Jt[3],O-=Jt[2]+Jt[0],Ae+=Jt[0]}function Ga(){let o=ge+J,r=Ae+O,u=ge,c=Ae;function d(g,y){switch(g){case 1:return o+=y,o-y;case 2:return r+=
y,r-y;case 3:return u-=y,u+y;case 0:return c-=y,c+y}}F.forEach((g,y)=>{if(g.show&&g._show){let v=g.side;g._pos=d(v,g._size),g.label!=null&&(g._lpos=d(v,g.labelSize))}})}
if(R.dataIdx==null){let o=R.hover,r=o.skip=new Set(o.skip??[]);r.add(void 0);let u=o.prox=ee(o.prox),c=o.bias??=0;R.dataIdx=(d,g,y,v)=>{if(g==0)return y;let x=y,
E=u(d,g,y,v)??me,M=E>=0&&E<me,P=C.ori==0?J:O,q=R.left,re=t[0],oe=t[g];if(r.has(oe[y])){x=null;let X=null,V=null,D;if(c==0||c==-1)for(D=y;X==null&&D-- >0;)r.has(
oe[D])||(X=D);if(c==0||c==1)for(D=y;V==null&&D++<oe.length;)r.has(oe[D])||(V=D);if(X!=null||V!=null)if(M){let ye=X==null?-1/0:N(re[X],C,P,0),_e=V==null?1/0:N(re[V],
C,P,0),$e=q-ye,de=_e-q;$e<=de?$e<=E&&(x=X):de<=E&&(x=V)}else x=V==null?X:X==null?V:y-X<=V-y?X:V}else M&&Ne(q-N(re[y],C,P,0))>E&&(x=null);return x}}let fn=o=>{R.
event=o};R.idxs=fe,R._lock=!1;let Ge=R.points;Ge.show=ee(Ge.show),Ge.size=ee(Ge.size),Ge.stroke=ee(Ge.stroke),Ge.width=ee(Ge.width),Ge.fill=ee(Ge.fill);let Dt=n.
focus=Me({},e.focus||{alpha:.3},R.focus),Pn=Dt.prox>=0,Nn=Pn&&Ge.one,ht=[],Rn=[],Dn=[];function Ds(o,r){let u=Ge.show(n,r);if(u instanceof HTMLElement)return ut(
u,$u),ut(u,o.class),Vt(u,-10,-10,J,O),A.insertBefore(u,ht[r]),u}function Hs(o,r){if(s==1||r>0){let u=s==1&&_[o.scale].time,c=o.value;o.value=u?ri(c)?pi(te,di(c,
B)):c||le:c||Xc,o.label=o.label||(u?Uc:Gc)}if(Nn||r>0){o.width=o.width==null?1:o.width,o.paths=o.paths||mf||lc,o.fillTo=ee(o.fillTo||of),o.pxAlign=+se(o.pxAlign,
H),o.pxRound=ki(o.pxAlign),o.stroke=ee(o.stroke||null),o.fill=ee(o.fill||null),o._stroke=o._fill=o._paths=o._focus=null;let u=ef(Qe(1,o.width),1),c=o.points=Me(
{},{size:u,width:Qe(1,u*.2),stroke:o.stroke,space:u*2,paths:hf,_stroke:null,_fill:null},o.points);c.show=ee(c.show),c.filter=ee(c.filter),c.fill=ee(c.fill),c.stroke=
ee(c.stroke),c.paths=ee(c.paths),c.pxAlign=o.pxAlign}if(Le){let u=Ml(o,r);Te.splice(r,0,u[0]),Nt.splice(r,0,u[1]),Q.values.push(null)}if(qe){fe.splice(r,0,null);
let u=null;Nn?r==0&&(u=Ds(o,r)):r>0&&(u=Ds(o,r)),ht.splice(r,0,u),Rn.splice(r,0,0),Dn.splice(r,0,0)}Be("addSeries",r)}function Ua(o,r){r=r??T.length,o=s==1?cs(o,
r,hi,Si):cs(o,r,{},yi),T.splice(r,0,o),Hs(T[r],r)}n.addSeries=Ua;function Ya(o){if(T.splice(o,1),Le){Q.values.splice(o,1),Nt.splice(o,1);let r=Te.splice(o,1)[0];
Ln(null,r.firstChild),r.remove()}qe&&(fe.splice(o,1),ht.splice(o,1)[0].remove(),Rn.splice(o,1),Dn.splice(o,1)),Be("delSeries",o)}n.delSeries=Ya;let dn=[!1,!1,!1,
!1];function qa(o,r){if(o._show=o.show,o.show){let u=o.side%2,c=_[o.scale];c==null&&(o.scale=u?T[1].scale:k,c=_[o.scale]);let d=c.time;o.size=ee(o.size),o.space=
ee(o.space),o.rotate=ee(o.rotate),ln(o.incrs)&&o.incrs.forEach(y=>{!on.has(y)&&on.set(y,Di(y))}),o.incrs=ee(o.incrs||(c.distr==2?_c:d?z==1?Ec:Ac:kn)),o.splits=ee(
o.splits||(d&&c.distr==1?Xe:c.distr==3?rs:c.distr==4?Kc:qc)),o.stroke=ee(o.stroke),o.grid.stroke=ee(o.grid.stroke),o.ticks.stroke=ee(o.ticks.stroke),o.border.stroke=
ee(o.border.stroke);let g=o.values;o.values=ln(g)&&!ln(g[0])?ee(g):d?ln(g)?fi(te,ci(g,B)):ri(g)?Nc(te,g):g||ve:g||Yc,o.filter=ee(o.filter||(c.distr>=3&&c.log==10?
Zc:c.distr==3&&c.log==2?Qc:Ni)),o.font=Ci(o.font),o.labelFont=Ci(o.labelFont),o._size=o.size(n,null,r,0),o._space=o._rotate=o._incrs=o._found=o._splits=o._values=
null,o._size>0&&(dn[r]=!0,o._el=vt(Du,w))}}function il(o,r,u,c){let[d,g,y,v]=u,x=r%2,E=0;return x==0&&(v||g)&&(E=r==0&&!d||r==2&&!y?Pe(mi.size/3):0),x==1&&(d||y)&&
(E=r==1&&!g||r==3&&!v?Pe(bi.size/2):0),E}let Fs=n.padding=(e.padding||[il,il,il,il]).map(o=>ee(se(o,il))),Jt=n._padding=Fs.map((o,r)=>o(n,r,dn,0)),ze,Re=null,De=null,
Ol=s==1?T[0].idxs:null,Ct=null,al=!1;function Bs(o,r){if(t=o??[],n.data=n._data=t,s==2){ze=0;for(let u=1;u<T.length;u++)ze+=t[u][0].length}else{t.length==0&&(n.
data=n._data=t=[[]]),Ct=t[0],ze=Ct.length;let u=t;if(j==2){u=t.slice();let c=u[0]=Array(ze);for(let d=0;d<ze;d++)c[d]=d}n._data=t=u}if(Fn(!0),Be("setData"),j==2&&
(On=!0),r!==!1){let u=C;u.auto(n,al)?bo():Qt(k,u.min,u.max),cn=cn||R.left>=0,mt=!0,Bn()}}n.setData=Bs;function bo(){al=!0;let o,r;s==1&&(ze>0?(Re=Ol[0]=0,De=Ol[1]=
ze-1,o=t[0][Re],r=t[0][De],j==2?(o=Re,r=De):o==r&&(j==3?[o,r]=to(o,o,C.log,!1):j==4?[o,r]=ms(o,o,C.log,!1):C.time?r=o+Pe(86400/z):[o,r]=Ql(o,r,hs,!0))):(Re=Ol[0]=
o=null,De=Ol[1]=r=null)),Qt(k,o,r)}let Pl,Hn,wo,yo,So,vo,ko,xo,To,tt;function $s(o,r,u,c,d,g){o??=Wr,u??=bs,c??="butt",d??=Wr,g??="round",o!=Pl&&(b.strokeStyle=
Pl=o),d!=Hn&&(b.fillStyle=Hn=d),r!=wo&&(b.lineWidth=wo=r),g!=So&&(b.lineJoin=So=g),c!=vo&&(b.lineCap=vo=c),u!=yo&&b.setLineDash(yo=u)}function Is(o,r,u,c){r!=Hn&&
(b.fillStyle=Hn=r),o!=ko&&(b.font=ko=o),u!=xo&&(b.textAlign=xo=u),c!=To&&(b.textBaseline=To=c)}function _o(o,r,u,c,d=0){if(c.length>0&&o.auto(n,al)&&(r==null||r.
min==null)){let g=se(Re,0),y=se(De,c.length-1),v=u.min==null?Zu(c,g,y,d,o.distr==3):[u.min,u.max];o.min=Pt(o.min,u.min=v[0]),o.max=Qe(o.max,u.max=v[1])}}let Vs={
min:null,max:null};function Ka(){for(let c in _){let d=_[c];$[c]==null&&(d.min==null||$[k]!=null&&d.auto(n,al))&&($[c]=Vs)}for(let c in _){let d=_[c];$[c]==null&&
d.from!=null&&$[d.from]!=null&&($[c]=Vs)}$[k]!=null&&Fn(!0);let o={};for(let c in $){let d=$[c];if(d!=null){let g=o[c]=Xn(_[c],rc);if(d.min!=null)Me(g,d);else if(c!=
k||s==2)if(ze==0&&g.from==null){let y=g.range(n,null,null,c);g.min=y[0],g.max=y[1]}else g.min=me,g.max=-me}}if(ze>0){T.forEach((c,d)=>{if(s==1){let g=c.scale,y=$[g];
if(y==null)return;let v=o[g];if(d==0){let x=v.range(n,v.min,v.max,g);v.min=x[0],v.max=x[1],Re=Ot(v.min,t[0]),De=Ot(v.max,t[0]),De-Re>1&&(t[0][Re]<v.min&&Re++,t[0][De]>
v.max&&De--),c.min=Ct[Re],c.max=Ct[De]}else c.show&&c.auto&&_o(v,y,c,t[d],c.sorted);c.idxs[0]=Re,c.idxs[1]=De}else if(d>0&&c.show&&c.auto){let[g,y]=c.facets,v=g.
scale,x=y.scale,[E,M]=t[d],P=o[v],q=o[x];P!=null&&_o(P,$[v],g,E,g.sorted),q!=null&&_o(q,$[x],y,M,y.sorted),c.min=y.min,c.max=y.max}});for(let c in o){let d=o[c],
g=$[c];if(d.from==null&&(g==null||g.min==null)){let y=d.range(n,d.min==me?null:d.min,d.max==-me?null:d.max,c);d.min=y[0],d.max=y[1]}}}for(let c in o){let d=o[c];
if(d.from!=null){let g=o[d.from];if(g.min==null)d.min=d.max=null;else{let y=d.range(n,g.min,g.max,c);d.min=y[0],d.max=y[1]}}}let r={},u=!1;for(let c in o){let d=o[c],
g=_[c];if(g.min!=d.min||g.max!=d.max){g.min=d.min,g.max=d.max;let y=g.distr;g._min=y==3?qt(g.min):y==4?Zo(g.min,g.asinh):y==100?g.fwd(g.min):g.min,g._max=y==3?qt(
g.max):y==4?Zo(g.max,g.asinh):y==100?g.fwd(g.max):g.max,r[c]=u=!0}}if(u){T.forEach((c,d)=>{s==2?d>0&&r.y&&(c._paths=null):r[c.scale]&&(c._paths=null)});for(let c in r)
On=!0,Be("setScale",c);qe&&R.left>=0&&(cn=mt=!0)}for(let c in $)$[c]=null}function ja(o){let r=ss(Re-1,0,ze-1),u=ss(De+1,0,ze-1);for(;o[r]==null&&r>0;)r--;for(;o[u]==
null&&u<ze-1;)u++;return[r,u]}function Ja(){if(ze>0){let o=T.some(r=>r._focus)&&tt!=Dt.alpha;o&&(b.globalAlpha=tt=Dt.alpha),T.forEach((r,u)=>{if(u>0&&r.show&&(zs(
u,!1),zs(u,!0),r._paths==null)){let c=tt;tt!=r.alpha&&(b.globalAlpha=tt=r.alpha);let d=s==2?[0,t[u][0].length-1]:ja(t[u]);r._paths=r.paths(n,u,d[0],d[1]),tt!=c&&
(b.globalAlpha=tt=c)}}),T.forEach((r,u)=>{if(u>0&&r.show){let c=tt;tt!=r.alpha&&(b.globalAlpha=tt=r.alpha),r._paths!=null&&Ws(u,!1);{let d=r._paths!=null?r._paths.
gaps:null,g=r.points.show(n,u,Re,De,d),y=r.points.filter(n,u,g,d);(g||y)&&(r.points._paths=r.points.paths(n,u,Re,De,y),Ws(u,!0))}tt!=c&&(b.globalAlpha=tt=c),Be(
"drawSeries",u)}}),o&&(b.globalAlpha=tt=1)}}function zs(o,r){let u=r?T[o].points:T[o];u._stroke=u.stroke(n,o),u._fill=u.fill(n,o)}function Ws(o,r){let u=r?T[o].
points:T[o],{stroke:c,fill:d,clip:g,flags:y,_stroke:v=u._stroke,_fill:x=u._fill,_width:E=u.width}=u._paths;E=he(E*ie,3);let M=null,P=E%2/2;r&&x==null&&(x=E>0?"#\
fff":v);let q=u.pxAlign==1&&P>0;if(q&&b.translate(P,P),!r){let re=st-E/2,oe=pt-E/2,X=et+E,V=_t+E;M=new Path2D,M.rect(re,oe,X,V)}r?Co(v,E,u.dash,u.cap,x,c,d,y,g):
Za(o,v,E,u.dash,u.cap,x,c,d,y,M,g),q&&b.translate(-P,-P)}function Za(o,r,u,c,d,g,y,v,x,E,M){let P=!1;x!=0&&K.forEach((q,re)=>{if(q.series[0]==o){let oe=T[q.series[1]],
X=t[q.series[1]],V=(oe._paths||xl).band;ln(V)&&(V=q.dir==1?V[0]:V[1]);let D,ye=null;oe.show&&V&&Xu(X,Re,De)?(ye=q.fill(n,re)||g,D=oe._paths.clip):V=null,Co(r,u,
c,d,ye,y,v,x,E,M,D,V),P=!0}}),P||Co(r,u,c,d,g,y,v,x,E,M)}let Gs=el|as;function Co(o,r,u,c,d,g,y,v,x,E,M,P){$s(o,r,u,c,d),(x||E||P)&&(b.save(),x&&b.clip(x),E&&b.
clip(E)),P?(v&Gs)==Gs?(b.clip(P),M&&b.clip(M),Rl(d,y),Nl(o,g,r)):v&as?(Rl(d,y),b.clip(P),Nl(o,g,r)):v&el&&(b.save(),b.clip(P),M&&b.clip(M),Rl(d,y),b.restore(),Nl(
o,g,r)):(Rl(d,y),Nl(o,g,r)),(x||E||P)&&b.restore()}function Nl(o,r,u){u>0&&(r instanceof Map?r.forEach((c,d)=>{b.strokeStyle=Pl=d,b.stroke(c)}):r!=null&&o&&b.stroke(
r))}function Rl(o,r){r instanceof Map?r.forEach((u,c)=>{b.fillStyle=Hn=c,b.fill(u)}):r!=null&&o&&b.fill(r)}function Qa(o,r,u,c){let d=F[o],g;if(c<=0)g=[0,0];else{
let y=d._space=d.space(n,o,r,u,c),v=d._incrs=d.incrs(n,o,r,u,c,y);g=vf(r,u,v,c,y)}return d._found=g}function Eo(o,r,u,c,d,g,y,v,x,E){let M=y%2/2;H==1&&b.translate(
M,M),$s(v,y,x,E,v),b.beginPath();let P,q,re,oe,X=d+(c==0||c==3?-g:g);u==0?(q=d,oe=X):(P=d,re=X);for(let V=0;V<o.length;V++)r[V]!=null&&(u==0?P=re=o[V]:q=oe=o[V],
b.moveTo(P,q),b.lineTo(re,oe));b.stroke(),H==1&&b.translate(-M,-M)}function Xa(o){let r=!0;return F.forEach((u,c)=>{if(!u.show)return;let d=_[u.scale];if(d.min==
null){u._show&&(r=!1,u._show=!1,Fn(!1));return}else u._show||(r=!1,u._show=!0,Fn(!1));let g=u.side,y=g%2,{min:v,max:x}=d,[E,M]=Qa(c,v,x,y==0?J:O);if(M==0)return;
let P=d.distr==2,q=u._splits=u.splits(n,c,v,x,E,M,P),re=d.distr==2?q.map(D=>Ct[D]):q,oe=d.distr==2?Ct[q[1]]-Ct[q[0]]:E,X=u._values=u.values(n,u.filter(n,re,c,M,
oe),c,M,oe);u._rotate=g==2?u.rotate(n,X,c,M):0;let V=u._size;u._size=kt(u.size(n,X,c,o)),V!=null&&u._size!=V&&(r=!1)}),r}function eu(o){let r=!0;return Fs.forEach(
(u,c)=>{let d=u(n,c,dn,o);d!=Jt[c]&&(r=!1),Jt[c]=d}),r}function tu(){for(let o=0;o<F.length;o++){let r=F[o];if(!r.show||!r._show)continue;let u=r.side,c=u%2,d,g,
y=r.stroke(n,o),v=u==0||u==3?-1:1,[x,E]=r._found;if(r.label!=null){let Je=r.labelGap*v,at=Pe((r._lpos+Je)*ie);Is(r.labelFont[0],y,"center",u==2?"top":zr),b.save(),
c==1?(d=g=0,b.translate(at,Pe(pt+_t/2)),b.rotate((u==3?-Jl:Jl)/2)):(d=Pe(st+et/2),g=at);let hn=Oi(r.label)?r.label(n,o,x,E):r.label;b.fillText(hn,d,g),b.restore()}
if(E==0)continue;let M=_[r.scale],P=c==0?et:_t,q=c==0?st:pt,re=r._splits,oe=M.distr==2?re.map(Je=>Ct[Je]):re,X=M.distr==2?Ct[re[1]]-Ct[re[0]]:x,V=r.ticks,D=r.border,
ye=V.show?V.size:0,_e=Pe(ye*ie),$e=Pe((r.alignTo==2?r._size-ye-r.gap:r.gap)*ie),de=r._rotate*-Jl/180,Ce=I(r._pos*ie),rt=(_e+$e)*v,je=Ce+rt;g=c==0?je:0,d=c==1?je:
0;let gt=r.font[0],Et=r.align==1?Kn:r.align==2?Ko:de>0?Kn:de<0?Ko:c==0?"center":u==3?Ko:Kn,Bt=de||c==1?"middle":u==2?"top":zr;Is(gt,y,Et,Bt);let it=r.font[1]*r.
lineGap,bt=re.map(Je=>I(f(Je,M,P,q))),Mt=r._values;for(let Je=0;Je<Mt.length;Je++){let at=Mt[Je];if(at!=null){c==0?d=bt[Je]:g=bt[Je],at=""+at;let hn=at.indexOf(
`
`)==-1?[at]:at.split(/\n/gm);for(let Ze=0;Ze<hn.length;Ze++){let ur=hn[Ze];de?(b.save(),b.translate(d,g+Ze*it),b.rotate(de),b.fillText(ur,0,0),b.restore()):b.fillText(
ur,d,g+Ze*it)}}}V.show&&Eo(bt,V.filter(n,oe,o,E,X),c,u,Ce,_e,he(V.width*ie,3),V.stroke(n,o),V.dash,V.cap);let $t=r.grid;$t.show&&Eo(bt,$t.filter(n,oe,o,E,X),c,c==
0?2:1,c==0?pt:st,c==0?_t:et,he($t.width*ie,3),$t.stroke(n,o),$t.dash,$t.cap),D.show&&Eo([Ce],[1],c==0?1:0,c==0?1:2,c==1?pt:st,c==1?_t:et,he(D.width*ie,3),D.stroke(
n,o),D.dash,D.cap)}Be("drawAxes")}function Fn(o){T.forEach((r,u)=>{u>0&&(r._paths=null,o&&(s==1?(r.min=null,r.max=null):r.facets.forEach(c=>{c.min=null,c.max=null})))})}
let Dl=!1,Mo=!1,ul=[];function nu(){Mo=!1;for(let o=0;o<ul.length;o++)Be(...ul[o]);ul.length=0}function Bn(){Dl||(pc(Us),Dl=!0)}function lu(o,r=!1){Dl=!0,Mo=r,o(
n),Us(),r&&ul.length>0&&queueMicrotask(nu)}n.batch=lu;function Us(){if(ho&&(Ka(),ho=!1),On&&(Va(),On=!1),Ll){if(Se(L,Kn,ge),Se(L,"top",Ae),Se(L,yl,J),Se(L,Sl,O),
Se(A,Kn,ge),Se(A,"top",Ae),Se(A,yl,J),Se(A,Sl,O),Se(w,yl,Wt),Se(w,Sl,rn),S.width=Pe(Wt*ie),S.height=Pe(rn*ie),F.forEach(({_el:o,_show:r,_size:u,_pos:c,side:d})=>{
if(o!=null)if(r){let g=d===3||d===0?u:0,y=d%2==1;Se(o,y?"left":"top",c-g),Se(o,y?"width":"height",u),Se(o,y?"top":"left",y?Ae:ge),Se(o,y?"height":"width",y?O:J),
ls(o,xn)}else ut(o,xn)}),Pl=Hn=wo=So=vo=ko=xo=To=yo=null,tt=1,dl(!0),ge!=An||Ae!=an||J!=Rt||O!=un){Fn(!1);let o=J/Rt,r=O/un;if(qe&&!cn&&R.left>=0){R.left*=o,R.top*=
r,$n&&Vt($n,Pe(R.left),0,J,O),In&&Vt(In,0,Pe(R.top),J,O);for(let u=0;u<ht.length;u++){let c=ht[u];c!=null&&(Rn[u]*=o,Dn[u]*=r,Vt(c,kt(Rn[u]),kt(Dn[u]),J,O))}}if(we.
show&&!Al&&we.left>=0&&we.width>0){we.left*=o,we.width*=o,we.top*=r,we.height*=r;for(let u in Ro)Se(Wn,u,we[u])}An=ge,an=Ae,Rt=J,un=O}Be("setSize"),Ll=!1}Wt>0&&
rn>0&&(b.clearRect(0,0,S.width,S.height),Be("drawClear"),W.forEach(o=>o()),Be("draw")),we.show&&Al&&(Hl(we),Al=!1),qe&&cn&&(mn(null,!0,!1),cn=!1),Q.show&&Q.live&&
mt&&(Po(),mt=!1),h||(h=!0,n.status=1,Be("ready")),al=!1,Dl=!1}n.redraw=(o,r)=>{On=r||!1,o!==!1?Qt(k,C.min,C.max):Bn()};function Lo(o,r){let u=_[o];if(u.from==null){
if(ze==0){let c=u.range(n,r.min,r.max,o);r.min=c[0],r.max=c[1]}if(r.min>r.max){let c=r.min;r.min=r.max,r.max=c}if(ze>1&&r.min!=null&&r.max!=null&&r.max-r.min<1e-16)
return;o==k&&u.distr==2&&ze>0&&(r.min=Ot(r.min,t[0]),r.max=Ot(r.max,t[0]),r.min==r.max&&r.max++),$[o]=r,ho=!0,Bn()}}n.setScale=Lo;let Ao,Oo,$n,In,Ys,qs,Vn,zn,Ks,
js,be,xe,Zt=!1,We=R.drag,He=We.x,Fe=We.y;qe&&(R.x&&(Ao=vt(Fu,A)),R.y&&(Oo=vt(Bu,A)),C.ori==0?($n=Ao,In=Oo):($n=Oo,In=Ao),be=R.left,xe=R.top);let we=n.select=Me(
{show:!0,over:!0,left:0,width:0,top:0,height:0},e.select),Wn=we.show?vt(Hu,we.over?A:L):null;function Hl(o,r){if(we.show){for(let u in o)we[u]=o[u],u in Ro&&Se(
Wn,u,o[u]);r!==!1&&Be("setSelect")}}n.setSelect=Hl;function ou(o){if(T[o].show)Le&&ls(Te[o],xn);else if(Le&&ut(Te[o],xn),qe){let u=Nn?ht[0]:ht[o];u!=null&&Vt(u,
-10,-10,J,O)}}function Qt(o,r,u){Lo(o,{min:r,max:u})}function Ht(o,r,u,c){r.focus!=null&&uu(o),r.show!=null&&T.forEach((d,g)=>{g>0&&(o==g||o==null)&&(d.show=r.show,
ou(g),s==2?(Qt(d.facets[0].scale,null,null),Qt(d.facets[1].scale,null,null)):Qt(d.scale,null,null),Bn())}),u!==!1&&Be("setSeries",o,r),c&&pl("setSeries",n,o,r)}
n.setSeries=Ht;function su(o,r){Me(K[o],r)}function ru(o,r){o.fill=ee(o.fill||null),o.dir=se(o.dir,-1),r=r??K.length,K.splice(r,0,o)}function iu(o){o==null?K.length=
0:K.splice(o,1)}n.addBand=ru,n.setBand=su,n.delBand=iu;function au(o,r){T[o].alpha=r,qe&&ht[o]!=null&&(ht[o].style.opacity=r),Le&&Te[o]&&(Te[o].style.opacity=r)}
let Gt,Xt,pn,Gn={focus:!0};function uu(o){if(o!=pn){let r=o==null,u=Dt.alpha!=1;T.forEach((c,d)=>{if(s==1||d>0){let g=r||d==0||d==o;c._focus=r?null:g,u&&au(d,g?
1:Dt.alpha)}}),pn=o,u&&Bn()}}Le&&Pn&&Ke(Yr,ae,o=>{R._lock||(fn(o),pn!=null&&Ht(null,Gn,!0,Ee.setSeries))});function Ft(o,r,u){let c=_[r];u&&(o=o/ie-(c.ori==1?Ae:
ge));let d=J;c.ori==1&&(d=O,o=d-o),c.dir==-1&&(o=d-o);let g=c._min,y=c._max,v=o/d,x=g+(y-g)*v,E=c.distr;return E==3?Zn(10,x):E==4?tc(x,c.asinh):E==100?c.bwd(x):
x}function cu(o,r){let u=Ft(o,k,r);return Ot(u,t[0],Re,De)}n.valToIdx=o=>Ot(o,t[0]),n.posToIdx=cu,n.posToVal=Ft,n.valToPos=(o,r,u)=>_[r].ori==0?i(o,_[r],u?et:J,
u?st:0):a(o,_[r],u?_t:O,u?pt:0),n.setCursor=(o,r,u)=>{be=o.left,xe=o.top,mn(null,r,u)};function Js(o,r){Se(Wn,Kn,we.left=o),Se(Wn,yl,we.width=r)}function Zs(o,r){
Se(Wn,"top",we.top=o),Se(Wn,Sl,we.height=r)}let cl=C.ori==0?Js:Zs,fl=C.ori==1?Js:Zs;function fu(){if(Le&&Q.live)for(let o=s==2?1:0;o<T.length;o++){if(o==0&&dt)continue;
let r=Q.values[o],u=0;for(let c in r)Nt[o][u++].firstChild.nodeValue=r[c]}}function Po(o,r){if(o!=null&&(o.idxs?o.idxs.forEach((u,c)=>{fe[c]=u}):sc(o.idx)||fe.fill(
o.idx),Q.idx=fe[0]),Le&&Q.live){for(let u=0;u<T.length;u++)(u>0||s==1&&!dt)&&du(u,fe[u]);fu()}mt=!1,r!==!1&&Be("setLegend")}n.setLegend=Po;function du(o,r){let u=T[o],
c=o==0&&j==2?Ct:t[o],d;dt?d=u.values(n,o,r)??jt:(d=u.value(n,r==null?null:c[r],o,r),d=d==null?jt:{_:d}),Q.values[o]=d}function mn(o,r,u){Ks=be,js=xe,[be,xe]=R.move(
n,be,xe),R.left=be,R.top=xe,qe&&($n&&Vt($n,Pe(be),0,J,O),In&&Vt(In,0,Pe(xe),J,O));let c,d=Re>De;Gt=me,Xt=null;let g=C.ori==0?J:O,y=C.ori==1?J:O;if(be<0||ze==0||
d){c=R.idx=null;for(let v=0;v<T.length;v++){let x=ht[v];x!=null&&Vt(x,-10,-10,J,O)}Pn&&Ht(null,Gn,!0,o==null&&Ee.setSeries),Q.live&&(fe.fill(c),mt=!0)}else{let v,
x,E;s==1&&(v=C.ori==0?be:xe,x=Ft(v,k),c=R.idx=Ot(x,t[0],Re,De),E=N(t[0][c],C,g,0));let M=-10,P=-10,q=0,re=0,oe=!0,X="",V="";for(let D=s==2?1:0;D<T.length;D++){let ye=T[D],
_e=fe[D],$e=_e==null?null:s==1?t[D][_e]:t[D][1][_e],de=R.dataIdx(n,D,c,x),Ce=de==null?null:s==1?t[D][de]:t[D][1][de];if(mt=mt||Ce!=$e||de!=_e,fe[D]=de,D>0&&ye.show){
let rt=de==null?-10:de==c?E:N(s==1?t[0][de]:t[D][0][de],C,g,0),je=Ce==null?-10:Y(Ce,s==1?_[ye.scale]:_[ye.facets[1].scale],y,0);if(Pn&&Ce!=null){let gt=C.ori==1?
be:xe,Et=Ne(Dt.dist(n,D,de,je,gt));if(Et<Gt){let Bt=Dt.bias;if(Bt!=0){let it=Ft(gt,ye.scale),bt=Ce>=0?1:-1,Mt=it>=0?1:-1;Mt==bt&&(Mt==1?Bt==1?Ce>=it:Ce<=it:Bt==
1?Ce<=it:Ce>=it)&&(Gt=Et,Xt=D)}else Gt=Et,Xt=D}}if(mt||Nn){let gt,Et;C.ori==0?(gt=rt,Et=je):(gt=je,Et=rt);let Bt,it,bt,Mt,$t,Je,at=!0,hn=Ge.bbox;if(hn!=null){at=
!1;let Ze=hn(n,D);bt=Ze.left,Mt=Ze.top,Bt=Ze.width,it=Ze.height}else bt=gt,Mt=Et,Bt=it=Ge.size(n,D);if(Je=Ge.fill(n,D),$t=Ge.stroke(n,D),Nn)D==Xt&&Gt<=Dt.prox&&
(M=bt,P=Mt,q=Bt,re=it,oe=at,X=Je,V=$t);else{let Ze=ht[D];Ze!=null&&(Rn[D]=bt,Dn[D]=Mt,Xr(Ze,Bt,it,at),Zr(Ze,Je,$t),Vt(Ze,kt(bt),kt(Mt),J,O))}}}}if(Nn){let D=Dt.
prox,ye=pn==null?Gt<=D:Gt>D||Xt!=pn;if(mt||ye){let _e=ht[0];_e!=null&&(Rn[0]=M,Dn[0]=P,Xr(_e,q,re,oe),Zr(_e,X,V),Vt(_e,kt(M),kt(P),J,O))}}}if(we.show&&Zt)if(o!=
null){let[v,x]=Ee.scales,[E,M]=Ee.match,[P,q]=o.cursor.sync.scales,re=o.cursor.drag;if(He=re._x,Fe=re._y,He||Fe){let{left:oe,top:X,width:V,height:D}=o.select,ye=o.
scales[P].ori,_e=o.posToVal,$e,de,Ce,rt,je,gt=v!=null&&E(v,P),Et=x!=null&&M(x,q);gt&&He?(ye==0?($e=oe,de=V):($e=X,de=D),Ce=_[v],rt=N(_e($e,P),Ce,g,0),je=N(_e($e+
de,P),Ce,g,0),cl(Pt(rt,je),Ne(je-rt))):cl(0,g),Et&&Fe?(ye==1?($e=oe,de=V):($e=X,de=D),Ce=_[x],rt=Y(_e($e,q),Ce,y,0),je=Y(_e($e+de,q),Ce,y,0),fl(Pt(rt,je),Ne(je-
rt))):fl(0,y)}else Do()}else{let v=Ne(Ks-Ys),x=Ne(js-qs);if(C.ori==1){let q=v;v=x,x=q}He=We.x&&v>=We.dist,Fe=We.y&&x>=We.dist;let E=We.uni;E!=null?He&&Fe&&(He=v>=
E,Fe=x>=E,!He&&!Fe&&(x>v?Fe=!0:He=!0)):We.x&&We.y&&(He||Fe)&&(He=Fe=!0);let M,P;He&&(C.ori==0?(M=Vn,P=be):(M=zn,P=xe),cl(Pt(M,P),Ne(P-M)),Fe||fl(0,y)),Fe&&(C.ori==
1?(M=Vn,P=be):(M=zn,P=xe),fl(Pt(M,P),Ne(P-M)),He||cl(0,g)),!He&&!Fe&&(cl(0,0),fl(0,0))}if(We._x=He,We._y=Fe,o==null){if(u){if(ar!=null){let[v,x]=Ee.scales;Ee.values[0]=
v!=null?Ft(C.ori==0?be:xe,v):null,Ee.values[1]=x!=null?Ft(C.ori==1?be:xe,x):null}pl(jo,n,be,xe,J,O,c)}if(Pn){let v=u&&Ee.setSeries,x=Dt.prox;pn==null?Gt<=x&&Ht(
Xt,Gn,!0,v):Gt>x?Ht(null,Gn,!0,v):Xt!=pn&&Ht(Xt,Gn,!0,v)}}mt&&(Q.idx=c,Po()),r!==!1&&Be("setCursor")}let en=null;Object.defineProperty(n,"rect",{get(){return en==
null&&dl(!1),en}});function dl(o=!1){o?en=null:(en=A.getBoundingClientRect(),Be("syncRect",en))}function Qs(o,r,u,c,d,g,y){R._lock||Zt&&o!=null&&o.movementX==0&&
o.movementY==0||(No(o,r,u,c,d,g,y,!1,o!=null),o!=null?mn(null,!0,!0):mn(r,!0,!1))}function No(o,r,u,c,d,g,y,v,x){if(en==null&&dl(!1),fn(o),o!=null)u=o.clientX-en.
left,c=o.clientY-en.top;else{if(u<0||c<0){be=-10,xe=-10;return}let[E,M]=Ee.scales,P=r.cursor.sync,[q,re]=P.values,[oe,X]=P.scales,[V,D]=Ee.match,ye=r.axes[0].side%
2==1,_e=C.ori==0?J:O,$e=C.ori==1?J:O,de=ye?g:d,Ce=ye?d:g,rt=ye?c:u,je=ye?u:c;if(oe!=null?u=V(E,oe)?f(q,_[E],_e,0):-10:u=_e*(rt/de),X!=null?c=D(M,X)?f(re,_[M],$e,
0):-10:c=$e*(je/Ce),C.ori==1){let gt=u;u=c,c=gt}}x&&(r==null||r.cursor.event.type==jo)&&((u<=1||u>=J-1)&&(u=vn(u,J)),(c<=1||c>=O-1)&&(c=vn(c,O))),v?(Ys=u,qs=c,[
Vn,zn]=R.move(n,u,c)):(be=u,xe=c)}let Ro={width:0,height:0,left:0,top:0};function Do(){Hl(Ro,!1)}let Xs,er,tr,nr;function lr(o,r,u,c,d,g,y){Zt=!0,He=Fe=We._x=We.
_y=!1,No(o,r,u,c,d,g,y,!0,!1),o!=null&&(Ke(Jo,ts,or,!1),pl(Gr,n,Vn,zn,J,O,null));let{left:v,top:x,width:E,height:M}=we;Xs=v,er=x,tr=E,nr=M}function or(o,r,u,c,d,g,y){
Zt=We._x=We._y=!1,No(o,r,u,c,d,g,y,!1,!0);let{left:v,top:x,width:E,height:M}=we,P=E>0||M>0,q=Xs!=v||er!=x||tr!=E||nr!=M;if(P&&q&&Hl(we),We.setScale&&P&&q){let re=v,
oe=E,X=x,V=M;if(C.ori==1&&(re=x,oe=M,X=v,V=E),He&&Qt(k,Ft(re,k),Ft(re+oe,k)),Fe)for(let D in _){let ye=_[D];D!=k&&ye.from==null&&ye.min!=me&&Qt(D,Ft(X+V,D),Ft(X,
D))}Do()}else R.lock&&(R._lock=!R._lock,mn(r,!0,o!=null));o!=null&&(Ln(Jo,ts),pl(Jo,n,be,xe,J,O,null))}function pu(o,r,u,c,d,g,y){if(R._lock)return;fn(o);let v=Zt;
if(Zt){let x=!0,E=!0,M=10,P,q;C.ori==0?(P=He,q=Fe):(P=Fe,q=He),P&&q&&(x=be<=M||be>=J-M,E=xe<=M||xe>=O-M),P&&x&&(be=be<Vn?0:J),q&&E&&(xe=xe<zn?0:O),mn(null,!0,!0),
Zt=!1}be=-10,xe=-10,fe.fill(null),mn(null,!0,!0),v&&(Zt=v)}function sr(o,r,u,c,d,g,y){R._lock||(fn(o),bo(),Do(),o!=null&&pl(qr,n,be,xe,J,O,null))}function rr(){
F.forEach(kf),go(n.width,n.height,!0)}Tn(Zl,Jn,rr);let Un={};Un.mousedown=lr,Un.mousemove=Qs,Un.mouseup=or,Un.dblclick=sr,Un.setSeries=(o,r,u,c)=>{let d=Ee.match[2];
u=d(n,r,u),u!=-1&&Ht(u,c,!0,!1)},qe&&(Ke(Gr,A,lr),Ke(jo,A,Qs),Ke(Ur,A,o=>{fn(o),dl(!1)}),Ke(Yr,A,pu),Ke(qr,A,sr),us.add(n),n.syncRect=dl);let Fl=n.hooks=e.hooks||
{};function Be(o,r,u){Mo?ul.push([o,r,u]):o in Fl&&Fl[o].forEach(c=>{c.call(null,n,r,u)})}(e.plugins||[]).forEach(o=>{for(let r in o.hooks)Fl[r]=(Fl[r]||[]).concat(
o.hooks[r])});let ir=(o,r,u)=>u,Ee=Me({key:null,setSeries:!1,filters:{pub:oi,sub:oi},scales:[k,T[1]?T[1].scale:null],match:[si,si,ir],values:[null,null]},R.sync);
Ee.match.length==2&&Ee.match.push(ir),R.sync=Ee;let ar=Ee.key,Ho=ta(ar);function pl(o,r,u,c,d,g,y){Ee.filters.pub(o,r,u,c,d,g,y)&&Ho.pub(o,r,u,c,d,g,y)}Ho.sub(n);
function mu(o,r,u,c,d,g,y){Ee.filters.sub(o,r,u,c,d,g,y)&&Un[o](null,r,u,c,d,g,y)}n.pub=mu;function hu(){Ho.unsub(n),us.delete(n),sn.clear(),os(Zl,Jn,rr),p.remove(),
ae?.remove(),Be("destroy")}n.destroy=hu;function Fo(){Be("init",e,t),Bs(t||e.data,!1),$[k]?Lo(k,$[k]):bo(),Al=we.show&&(we.width>0||we.height>0),cn=mt=!0,go(e.width,
e.height)}return T.forEach(Hs),F.forEach(qa),l?l instanceof HTMLElement?(l.appendChild(p),Fo()):l(n,Fo):Fo(),n}Ve.assign=Me;Ve.fmtNum=gs;Ve.rangeNum=Ql;Ve.rangeLog=
to;Ve.rangeAsinh=ms;Ve.orient=Cn;Ve.pxRatio=ie;Ve.join=dc;Ve.fmtDate=ws,Ve.tzDate=xc;Ve.sync=ta;{Ve.addGap=sf,Ve.clipGaps=oo;let e=Ve.paths={points:ia};e.linear=
ua,e.stepped=uf,e.bars=cf,e.spline=df}var pa=200,xf=5,Tf=864e5,_f={allowed:"Allowed",observed:"Would be refused",refused:"Refused",handshakes:"Handshakes and lists"},Cf={agent:e=>gn(e)==="handshakes"?
null:Vl(e),tool:e=>gn(e)==="handshakes"?null:Vo(e.tool),reason:e=>e.reason&&ne(e.reason)};function Ef(e,t,l){let n=new Map(e.periods.map(({at:p,counts:S})=>[p,S])),
s=(p,S,b)=>({label:p,colour:S,values:t.map(w=>Ye(n.get(w)?.filter(b)??[]))});if(l==="outcome")return Object.entries(_f).map(([p,S])=>s(S,p,b=>gn(b)===p));let i=Cf[l],
f=[...Map.groupBy(e.totals,i)].toSorted(([,p],[,S])=>Ye(S)-Ye(p)).flatMap(([p])=>p??[]).slice(0,xf).toSorted((p,S)=>p.localeCompare(S)),h=p=>p!==null&&!f.includes(
p);return[...f.map((p,S)=>s(p,`series-${S+1}`,b=>i(b)===p)),s("The rest","series-rest",p=>h(i(p)))]}function _s(e){return()=>getComputedStyle(document.documentElement).
getPropertyValue(`--${e}`)}var ao=class{#t=Oe("chart");#e;#n=[];#l=[];#o=0;constructor(){new ResizeObserver(()=>this.#e?.setSize({width:this.#t.clientWidth,height:pa})).
observe(this.#t),matchMedia("(prefers-color-scheme: dark)").addEventListener("change",()=>this.#e?.redraw(!1,!0)),this.#t.addEventListener("keydown",t=>this.#i(
t)),this.#t.addEventListener("blur",()=>this.#e?.setCursor({left:-10,top:-10}))}draw(t,l){let{from:n,to:s,stepMs:i}=t,a=()=>this.#l.map(b=>b.colour).join(),f=a();
this.#o=i,this.#n=Array.from({length:(s-n)/i},(b,w)=>n+w*i),this.#l=Ef(t,this.#n,l).filter(b=>b.values.some(Boolean));let h=this.#n.map(()=>0),p=this.#l.map(({values:b})=>h=
h.map((w,L)=>w+b[L])).toReversed(),S=[this.#n,...p];this.#e&&a()===f?this.#e.setData(S):(this.#e?.destroy(),this.#e=new Ve(this.#r(),S,this.#t)),this.#s()}#r(){
let t={stroke:_s("muted"),font:"12px system-ui, sans-serif",ticks:{show:!1}},l=Ve.paths.bars({size:[.74,48]}),n=Array.from({length:12},(s,i)=>[1,2,5].map(a=>a*10**
i)).flat();return{width:this.#t.clientWidth,height:pa,ms:1,padding:[10,14,0,0],legend:{show:!1},cursor:{y:!1,points:{show:!1},drag:{x:!1,y:!1}},scales:{x:{range:(s,i,a)=>[
i-this.#o/2,a+this.#o/2]},y:{range:(s,i,a)=>[0,Math.max(a,4)*1.05]}},axes:[{...t,size:32,gap:8,space:80,grid:{show:!1},values:(s,i,a,f,h)=>i.map(h>=Tf?Gl:hl)},{
...t,size:48,space:28,incrs:n,grid:{stroke:_s("line"),width:1},values:(s,i)=>i.map(yt)}],series:[{},...this.#l.toReversed().map(s=>({paths:l,fill:_s(s.colour),width:0,
points:{show:!1}}))],hooks:{setCursor:[()=>this.#s()]}}}#s(){let t=this.#e?.cursor.idx??-1,l=this.#n[t],n=this.#o===6e4?"minute":"hour";ce("legend",m("span.note",
{},l===void 0?`Calls per ${n}`:`${Gl(l)}, ${hl(l)}`),this.#l.map(({label:s,colour:i,values:a})=>m("span.key",{"data-colour":i},m("bdi",{},s),l!==void 0&&m("b",{},
yt(a[t])))))}#i(t){let l={ArrowLeft:-1,ArrowRight:1}[t.key];if(!l||!this.#e)return;t.preventDefault();let n=this.#n.length-1,s=Math.min(n,Math.max(0,(this.#e.cursor.
idx??n+1)+l));this.#e.setCursor({left:this.#e.valToPos(this.#n[s],"x"),top:1})}};function ol(e,t,l,n,s=""){return m("div",{"data-tone":e},m("dt",{},t),m("dd",{},m("b",{title:s},l),m("span.note",{},n)))}function Mf({totals:e,sums:t,busiestAgent:l,
mostRefusedTool:n}){let s=t.allowed+t.refused+t.observed,i=h=>`${(h/Math.max(s,1)).toLocaleString(void 0,{style:"percent",maximumFractionDigits:1})} of all call\
s`,a=e.filter(h=>h.outcome!=="refused"),f=m("span.unnamed",{},"None");return m("dl.figures",{},ol("allowed","Allowed",yt(t.allowed),t.handshakes>0?`plus ${pe(t.
handshakes,"handshake")}`:i(t.allowed)),ol("refused","Refused",yt(t.refused),i(t.refused)),t.observed>0&&ol("observed","Would be refused",yt(t.observed),i(t.observed)),
ol("plain","Busiest agent",l?Yn(l):f,pe(l?.calls??0,"call"),l?Vl(l):""),ol("plain","Most refused tool",n?nt(n.tool):f,pe(n?.calls??0,"refusal"),ne(n?.tool??"")),
a.length>0&&ol("plain","Mean latency",Wl(a),`slowest ${Wo(Math.max(...a.map(h=>h.maxMs)))}`))}function ma(e,{gate:t}){return e.totals.length>0?Mf(e):Ie("No call\
s in this period","A call appears within seconds. Try ",m("code",{},`webmcp-gate tools ${t}/mcp --key agent.key`),".")}function ha({probes:e}){return e>0&&m("p.\
note.aside",{},`Not counted on this page: ${pe(e,"probe")} from `,m("code",{},"webmcp-gate doctor"),".")}var Cs=6,Es=20,uo=100,[Lf,Af]=[new bn,new bn],Ms=_l({agentId:"*",pageAgent:!1});function _l({agentId:e,pageAgent:t}){return JSON.stringify({agentId:e,pageAgent:t})}
function ga(e,t){let l=f=>e.filter(h=>f(h)>0).toSorted((h,p)=>f(p)-f(h)),[n,s]=[l(f=>f.refused+f.observed),l(f=>f.allowed)],i=e.flatMap((f,h)=>[n[h],s[h]]).filter(
f=>f!==void 0),a=new Set([...new Set([...i,...e])].slice(0,t));return e.filter(f=>a.has(f))}function wa(e){let{handshakes:t,...l}=Object.groupBy(e,gn),n=["allow\
ed","observed","refused"].map(s=>l[s]&&m(`span.${s}`,{},m("b",{},yt(Ye(l[s]))),` ${s}`));return[t&&m("span.note",{},pe(Ye(t),"handshake")),n]}function Ls(e){if(e.
length===0)return null;let t=wn(["by ",Lt(e.map(zl))]);return m("span.stop",{title:`Blocked ${t}`},"Blocked",m("span.unseen",{},` ${t}`))}function As(e,t,l=!1){
let n=(a,f)=>a===null?f===null:f!==null&&!f.includes("*"),s=t.find(({block:a})=>a&&n(e.agentId,a.agentId)&&n(e.tool,a.tool))?.block;if(!s&&!t.every(({rule:a,block:f})=>a===
"BLOCK_ALL"||f&&Sn(f)))return null;let i=bl(s?"unblock":"block",s??e);return l?m("button.toggle.compact",{...i,title:i["aria-label"]}):m("button.toggle",i,s?"Un\
block":"Block")}function Of(e,t,l){let{allowed:n=[],refused:s=[],observed:i=[]}=Object.groupBy(t,a=>a.outcome);return Ye(n)<Ye(s)+Ye(i)?s.length>0?"refused":"ob\
served":e===null?"plain":String(Math.min(3,Math.ceil(3*Math.sqrt(Ye(n)/l))))}function Pf(e,t,l,n){let s={"data-key":JSON.stringify(e.tool)};if(t.length===0)return m(
"td.none",s,"\u2013");let i=t.filter(f=>f.outcome!=="refused"),a=t.every(({stoppedBy:f})=>f.length>0)?t[0].stoppedBy:[];return m("td",s,m("div.cell",{"data-heat":Of(
e.tool,t,n),"data-blocked":String(a.length>0)},m("div.cell-tool",{},gl(e.tool)),m("div.sums",{},wa(t),Ls(a)??(i.length>0&&m("span.note",{},Wl(i)))),l&&tn(e.tool)&&
As(e,a,!0)))}function ba(e,t,l,n,s,i){return m("th",{scope:t,"data-key":e},m("div.heading",{},m("div.label",{title:wn(l)},l),m("div.sums",{},wa(n)),m("div.acts",
{},i?[m("span.unseen",{},Ls(s)),i]:Ls(s))))}function ya(e,{readOnly:t},l){let{totals:n,agents:s,tools:i}=e;if(n.length===0)return Ie("No agents yet","Each agent\
 gets a row here, and each tool a column.");let[a,f]=[s.filter(({agentId:k})=>k!=="*"),i.filter(({tool:k})=>k!=="*")],h=Il("matrix-table"),p=Lf.arrange(ga(a,l?uo:
Es).map(_l),h),S=Af.arrange(ga(f,l?uo:Cs).map(({tool:k})=>k),h),b=k=>p.includes(_l(k))?_l(k):Ms,w=({tool:k})=>k===null||S.includes(k)?k:"*",[L,A]=[Map.groupBy(n,
b),Map.groupBy(n,w)],H=[...S,...["*",null].filter(k=>A.has(k))],I=Math.max(...n.map(k=>k.tool===null?0:k.calls)),z=H.map(k=>{let U=f.find(W=>W.tool===k)?.stoppedBy??
[];return ba(JSON.stringify(k),"col",gl(k),A.get(k)??[],U,!t&&tn(k)&&As({agentId:null,tool:k},U))}),T=[...p,...L.has(Ms)?[Ms]:[]].map(k=>{let[U,W]=[JSON.parse(k),
L.get(k)??[]],{agentId:Z}=U,G=a.find(N=>_l(N)===k)?.stoppedBy??[],C=!t&&tn(Z)&&!U.pageAgent,j=Map.groupBy(W,w);return m("tr",{"data-key":k},ba(k,"row",Yn(U),W.filter(
N=>gn(N)!=="handshakes"),G,C&&As({agentId:Z,tool:null},G)),H.map(N=>Pf({agentId:Z,tool:N},j.get(N)??[],C,I)))}),[F,_]=[a.length-Es,f.length-Cs],K=[F>0&&pe(Math.
min(F,uo-Es),"more agent"),_>0&&pe(Math.min(_,uo-Cs),"more tool")].filter(Boolean);return[m("div.scroller",{id:"matrix-table",tabindex:"0",role:"group","aria-la\
bel":"Calls by agent and tool"},m("table",{},m("thead",{},m("tr",{},m("th.corner",{scope:"col"},"Agents, the busiest first"),z)),m("tbody",{},T))),K.length>0&&m(
"button.more",{type:"button","data-action":"show-more"},l?"Show fewer":["Show ",Lt(K)])]}var Nf=4,Rf=4,Df=2,Sa=3;function co(e){return[Yn(e),e.tool!==null&&[" \u2192 ",gl(e.tool)]]}function Hf({rule:e,ruleLine:t}){return e===null?null:e==="block"?m(
"b",{},"An operator's block"):[m("b",{},m("code",{},ne(e))),t!==null&&m("span.note",{},` on line ${t} of the policy`)]}function va(e){return[Hf(e),e.ruleText!==
null&&m("code",{},ne(e.ruleText)),m("p",{},It(e.advice))]}function ka({method:e,path:t,detail:l,requestId:n}){return[ne(`${e} ${t}`),n!==null&&[" \xB7 ",m("code",
{},ne(n))],l!==null&&` \xB7 ${ne(l)}`]}function xa(e,t){let{at:l,outcome:n,reason:s}=e;return m("li",{},m("div.reason-head",{},m("h3",{},co(e)),m(`span.tag.${n}`,
{},n==="observed"&&"would be ",ne(s))),m("span.note.request",{},`${St(l,t)}, `,nn(l,t)," \xB7 ",ka(e)),m("div.rule",{},va(e)))}function Ff(e,t){return m("li",{},
m("div",{},co(e),m("span.note",{},ka(e),e.rule!==null&&` \xB7 ${ne(e.rule)}`)),m("span.note",{},nn(e.at,t)))}function Bf(e){let t=[...Map.groupBy(e,({rule:n,advice:s})=>`${n}\
 ${s}`)].toSorted(([,n],[,s])=>s.length-n.length),l=t.map(([n,s])=>{let i=[...new Map(s.map(co).map(f=>[wn(f),f])).values()],a=i.length>Sa?[...i.slice(0,Sa),"ot\
hers"]:i;return m("li.rule",{"data-key":n},va(s[0]),t.length>1&&m("div.note",{},"For ",Lt(a)))});return wt("ul",l,Df,n=>pe(n,"more rule"))}function Ta(e,t,l){let n=Map.
groupBy(e.totals.filter(i=>i.outcome===t),i=>i.reason??"");if(n.size===0)return null;let s=[...n].toSorted(([,i],[,a])=>Ye(a)-Ye(i)).map(([i,a])=>{let f=e.refusals.
filter(p=>p.outcome===t&&p.reason===i).toReversed(),h=a.map(p=>m("li",{},co(p)," ",m("b",{},yt(p.calls))));return m("li",{"data-key":i},m("div.reason-head",{},m(
"h3",{},m("code",{},ne(i))),m(`span.tag.${t}`,{},pe(Ye(a),"call"))),m("div",{},wt("ul.callers",h,Rf,p=>`and ${p} more`)),m("div",{},f.some(({rule:p})=>p!==null)?
Bf(f):m("p",{},It(e.remedies[i]))),f.length>0&&m("details",{},m("summary",{},`Latest requests (${f.length})`),m("ul.rows",{},f.map(p=>Ff(p,l)))))});return wt("u\
l.entries",s,Nf,i=>pe(i,"more reason"))}function _a(e,t){return Ta(e,"refused",t)??Ie("Nobody was refused","A refusal appears here with its rule, and what to ch\
ange.")}function Ca(e,t){return Ta(e,"observed",t)??Ie("Nothing would have been refused","The policy would have allowed every call that was let through in this \
period.")}var $f=3;function If(e,t){let l=e.entry.signatureAgent??e.keyid??"",n=a=>JSON.stringify(a,null,1).replaceAll(/\n */g," "),i=`{ ${Object.entries(e.entry).map(([a,
f])=>`"${a}": ${ne(n(f))}`).join(`,
  `)} },`;return m("li",{"data-key":JSON.stringify([e.url,e.keyid,e.verified])},m("div.reason-head",{},m("h3",{},nt(l)),e.verified?m("span.tag.allowed",{},"Veri\
fied"):m("span.tag.observed",{},"Unverified")),m("span.note",{},pe(e.requests,"request"),e.requests>1?", the latest ":", ",nn(e.at,t)),m("p",{},e.advice),m("div\
.snippet",{},m("code",{},i),m("button",{type:"button","data-action":"copy","data-text":i,"aria-label":`Copy the entry for ${ne(l)}`},"Copy")))}function Ea({signers:e},t){
if(e.length===0)return Ie("No strangers have knocked","A signer whom the directory does not list appears here, with the entry that lets it in.");let l=e.toSorted(
(n,s)=>Number(s.verified)-Number(n.verified)||s.requests-n.requests).map(n=>If(n,t));return wt("ul.entries",l,$f,n=>pe(n,"more signer"))}var Vf=6,zf={s:"second",m:"minute",h:"hour",d:"day"};function Wf(e){let[t,l]=[Number.parseInt(e),zf[e.at(-1)]??""];return t===1?l:pe(t,l)}function fo(e){return m(
"span.amount",{},ne(e))}function Gf({agentId:e,spent:t,limit:l,left:n,per:s}){let[i,a]=[Number.parseFloat(t),Number.parseFloat(l)];return m("li",{},m("div",{},zo(
e),m("span.note",{},fo(t),` spent in the last ${Wf(s)}`,n===null&&", by all its users")),n===null?m("span",{}):m("progress",{value:String(a>0?i/a:1),"aria-hidde\
n":"true"}),n===null?m("p.note",{},"Each user may spend ",fo(l)):m("p",{},m("b",{},fo(n))," left ",m("span.note",{},"of ",fo(l))))}function Ma({spending:e=[],spendingError:t}){
return t!==void 0?Ie("Spending cannot be read",ne(t)):e.length===0?Ie("Nothing has been spent","An agent that has a budget appears here with its first order."):
wt("ul.rows.budgets",e.map(Gf),Vf,l=>pe(l,"more budget"))}function La(e,t,l,n){return m("div.card.state",{"data-tone":e},m("div.state-head",{},m("span.lamp",{}),m("div",{},m("h1",{id:"state-title",tabindex:"-1"},t),l),
n))}function Uf({state:e,blockAll:t,blocks:l,deniedAgents:n,mode:s}){let i=[...l.toReversed(),...n.map(f=>({agentId:f,tool:null}))],a=i.length>0&&m("p.one-line",
{},m("a",{href:"#blocks-card"},"Blocked"),": ",Lt(i.map(Ue)),".");if(e.name==="closed"){let f=t&&[" To open it, run ",m("code",{},"npx wrangler secret delete BL\
OCK_ALL"),"."];return[m("p",{},It(`It ${e.text}.`),f),e.people&&m("p",{},It(e.people)),!l.every(Sn)&&a]}return[s==="observe"&&m("p",{},"It is in observe mode: i\
t lets through what the policy would refuse. Blocks still hold."),a||m("p.one-line",{},s==="observe"?"Nothing is blocked.":"The policy decides who gets in.")]}function Aa(e,t){
let{state:l,blocks:n,readOnly:s}=e,i=l.name==="closed",a=`The gate ${t?"was":"is"} ${i?"closed":"open"}${!i&&n.length>0?`, with ${pe(n.length,"block")}`:""}`,f=n.
find(Sn),h=f?m("button",{...bl("unblock",f),"data-key":"open"},"Unblock every agent"):m("button",{type:"button","data-action":"ask-all"},"Block every agent\u2026");
return La(t?"unknown":l.name,a,Uf(e),!s&&h)}function Oa(){let e=["This page keeps trying. To stop every agent without it, run ",m("code",{},"npx wrangler secret\
 put BLOCK_ALL")," and enter true."];return La("unknown","The gate's state is unknown",m("p",{},e))}var Yf=new ao;function Pa({answer:e}){return e?.minutes===Number(lt("minutes"))}function Na(e){return Pa(e)?e.answer.status.traffic:null}function Cl(e){return Pa(
e)?Ie("The counts cannot be read",ne(e.answer.status.trafficError??"")," Blocks still work."):Ie(`No figures for the last ${Ar()} yet`,e.trouble===void 0?"Askin\
g the gate\u2026":"This page keeps trying.")}function qf(e){let{answer:t,isStale:l,now:n}=e,s=t?.status,i=e.trouble??(e.isOverdue&&(l||!s)?Bo:void 0),a=s&&St(s.
now,n);document.body.dataset.stale=String(l),ce("trouble",i!==void 0&&m("p.trouble",{},m("strong",{},"No news from the gate."),a&&` This page shows how things s\
tood at ${a}.`," ",m("small",{},ne(i)))),ce("connection",s&&[m("span.gate",{},new URL(s.gate).host),m("span.note.operator",{},"as ",nt(s.operator)),s.readOnly&&
m("span.tag.plain",{},"Read-only")],l?m("span.tag.refused",{},s?`${qn(n-s.now)} old`:"Offline"):s&&m("span.tag.allowed",{},"Live"));for(let f of document.querySelectorAll(
".as-of"))f.textContent=l&&a?` as of ${a}`:"";(s||l)&&ce("state",s?Aa(s,l):Oa()),document.title=`${Oe("state-title").textContent} \xB7 webmcp-gate`}function Ra(e){
if(qf(e),!e.answer)return;let[{status:t},{now:l},n]=[e.answer,e,Na(e)];ce("refused",n?_a(n,l):Cl(e)),ce("observed",n?Ca(n,l):Cl(e)),ce("signers",n?Ea(n,l):Cl(e)),
ce("blocks",vr(t,l)),ce("history",kr(t,l))}function Da(e,t){if(!e.answer)return;let[{status:l},n]=[e.answer,Na(e)];Oe("details").hidden=!1,Oe("plot").hidden=!n?.
totals.length,Oe("block-controls").hidden=l.readOnly,Oe("observed-card").hidden=l.mode!=="observe"&&!n?.sums.observed,Oe("spending-card").hidden=(l.spending??l.
spendingError)===void 0,ce("figures",n?ma(n,l):Cl(e)),n?.totals.length&&Yf.draw(n,lt("split")),ce("probes",n&&ha(n)),ce("matrix",n?ya(n,l,t):Cl(e)),ce("spending",
Ma(l))}var Kf=300,jf=3e4,Jf=3,po=class{#t;#e=0;#n;#l;#o;constructor(t){this.#o=t}textChanged(){clearTimeout(this.#n),this.#e++,this.#t=lt("find").trim()===""?void 0:"w\
aiting",this.#n=setTimeout(()=>{this.run()},Kf),this.#o()}statusCame({traffic:t,history:l,now:n}){let[s,i]=[this.#t,this.#l];if(s===void 0||s==="waiting")return;
let a={refusal:JSON.stringify(t?.refusals.at(-1)),change:l.at(-1)?.at};(s instanceof Error||a.change!==i?.change||a.refusal!==i?.refusal&&(s.refusals.length===0||
n-s.now>jf))&&(this.#l=a,this.run())}async run(){clearTimeout(this.#n);let[t,l]=[++this.#e,lt("find").trim()];if(l==="")return;let n=await dr(l).catch(s=>s);t===
this.#e&&(this.#t=n,this.#o())}render(t){let l=this.#t;if(l===void 0||l==="waiting"||l instanceof Error)return ce("found-note",l instanceof Error?m("p.refused",
{},"The search failed. ",ne(l.message)):l&&m("p.note",{},"Searching\u2026")),ce("found");let{refusals:n,note:s}=l,i=`As of ${St(l.now,t)}`;ce("found-note",n.length>
0?m("p.note",{},`${i}: ${pe(n.length,"refusal")} among those that the gate keeps.`):m("p",{},It(s??"")," ",m("span.note",{},`${i}.`))),ce("found",n.length>0&&wt(
"ul.entries",n.map(a=>xa(a,t)),Jf,a=>pe(a,"older refusal")))}};var Zf=1e3,Ba=15,Qf=[["until it is undone",""],["15 minutes","900"],["1 hour","3600"],["1 day","86400"]],xt=new Yl(()=>Number(lt("minutes")),ed),mo=new Ul(xt),El=new po(
()=>sl({counts:!1})),Os=new Set,Ps=!1,Ha=!0;function sl({counts:e}={counts:!0}){wr(()=>{e&&Da(xt,Ps),Ra(xt),El.render(xt.now)})}function Xf({traffic:e}){let t=e?.
periods[0];return t!==void 0&&e.to-t.at<=Ba*6e4}function ed(){let e=xt.trouble===void 0&&xt.answer?.status;e&&(Ha&&!Or("minutes")&&Xf(e)&&(Uo("minutes",String(Ba)),
xt.poll()),Ha=!1,mo.statusCame(e),El.statusCame(e)),sl()}async function $a(e){await e,document.activeElement===document.body&&Oe("state-title").focus({preventScroll:!0})}
async function Ns(e){e.length>0&&await $a(mo.make(e))}async function Fa(e,t,l){if(Os.has(e))return;Os.add(e);let n={action:t,scope:JSON.parse(e.dataset.scope),seconds:l};
await Ns(t==="block"?await Fr(n,xt.answer.status):[n]),Os.delete(e)}var td={block:e=>Fa(e,"block",Number(lt("lasts"))||void 0),unblock:e=>Fa(e,"unblock"),undo:()=>$a(
mo.undo()),"ask-all":async()=>Ns(await Dr(xt.answer.status)),"ask-name":async()=>Ns(await Br(xt.answer.status)),cancel:e=>e.closest("dialog").close(),dismiss:()=>{
mo.forget(),ce("toast")},copy:({dataset:e})=>navigator.clipboard.writeText(e.text).then(()=>Yt("done","Copied. Paste it into the policy's directory, and deploy."),
()=>Yt("problem","The browser did not allow copying. Select the entry, and copy it by hand.")),"show-more":()=>{Ps=!Ps,sl()}};document.addEventListener("click",
e=>{let t=e.target.closest("button");if(t){if(e.detail>1)return e.preventDefault();if(e.detail===1&&yr(t))return Yt("problem","The page moved just as you clicke\
d, so nothing was changed.");td[t.dataset.action??""]?.(t)}});Oe("find").addEventListener("submit",e=>{e.preventDefault(),El.run()});document.addEventListener("\
visibilitychange",()=>sl({counts:!1}));setInterval(()=>sl({counts:!1}),Zf);for(let e of document.querySelectorAll("select"))e.append(...Qf.map(([t,l])=>new Option(
t,l)));Pr(e=>{e==="minutes"&&xt.poll(),e==="find"?El.textChanged():sl()});El.textChanged();xt.poll();
