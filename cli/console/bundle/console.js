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
async function Ci(e,t){let o=await fetch(e,t).catch(()=>{throw new Error("The webmcp-gate console command has stopped. Start it again.")}),n=await o.json();if(!o.
ok)throw new Error(n.detail);return n}function Di(e){return Ci(`/api/status?minutes=${e}`)}function Ni(e,{agentId:t,tool:o},n){let s=JSON.stringify({agentId:t??
void 0,tool:o??void 0,seconds:n});return Ci(`/api/${e}`,{method:"POST",headers:{"content-type":"application/json"},body:s})}function Oi(e){return e.flatMap(t=>Array.isArray(t)?Oi(t):t||[])}function w(e,t,...o){let[n,...s]=e.split("."),u=document.createElement(n);s.length>0&&(u.className=
s.join(" "));for(let[c,d]of Object.entries(t))u.setAttribute(c,d);return u.append(...Oi(o)),u}function at(e){return document.getElementById(e)}function $e(e,...t){
return w("div.empty",{},w("strong",{},e),w("p",{},t))}function Ge(e,...t){Ri(at(e),w("div",{},t))}function Pi(e){return e instanceof HTMLElement?`${e.nodeName} ${e.
dataset.key??""}`:e.nodeName}function Ri(e,t){let o=Map.groupBy(e.childNodes,Pi),n=Array.from(t.childNodes,s=>{let u=o.get(Pi(s))?.shift();return u&&pa(u,s),u??
s});for(let s of[...o.values()].flat())s.remove();n.forEach((s,u)=>{e.childNodes[u]!==s&&e.insertBefore(s,e.childNodes[u]??null)})}function pa(e,t){if(!(e instanceof
Element&&t instanceof Element)){e.nodeValue!==t.nodeValue&&(e.nodeValue=t.nodeValue);return}for(let o of e.getAttributeNames())o!=="open"&&!t.hasAttribute(o)&&e.
removeAttribute(o);for(let{name:o,value:n}of t.attributes)e.getAttribute(o)!==n&&e.setAttribute(o,n);Ri(e,t)}function Ce(e){return e.replaceAll(/[\p{C}\p{Zl}\p{Zp}]/gu,t=>`\\u{${t.codePointAt(0).toString(16)}}`)}function tt(e){return w("bdi.name",{},Ce(e).split(/(?<=_)/).
map((t,o)=>[o>0&&w("wbr",{}),t]))}function Hi(e=""){let t=/(\b[a-z]+\.[a-z]\w+|\b[a-z]+[A-Z]\w+|\b[A-Z]+_[A-Z_]+|\banonymous\b|\broutes\b|\bbudgets\b|webmcp-gate (?:directory check|keygen --api-key|\w+))/;
return e.split(t).map((o,n)=>n%2===1?w("code",{},o):o)}function ho(e){return e===null?"Unidentified":e==="*"?"Other agents":Ce(e)}function mo(e){return e===null?
"No tool":e==="*"?"Other tools":Ce(e)}function xt(e){return e!==null&&e!=="*"}function Sn(e){return xt(e)?tt(e):w("span.unnamed",{},ho(e))}function Ql(e){return xt(
e)?tt(e):w("span.unnamed",{},mo(e))}function Kt({agentId:e,tool:t}){return t===null?e===null?"every agent":["the agent ",tt(e)]:["the tool ",tt(t),e!==null&&[" \
for ",tt(e)]]}function yn(e){return w("span",{},Kt(e)).textContent}function lt(e){return e.toLocaleString(void 0,e<1e5?{}:{notation:"compact",maximumFractionDigits:1})}
function Je(e,t){return`${lt(e)} ${t}${e===1?"":"s"}`}function ke(e){return e.reduce((t,o)=>t+o.calls,0)}function go(e){return e<1e3?`${Math.round(e)} ms`:`${(e/
1e3).toFixed(1)} s`}function vn(e){return go(e.reduce((t,o)=>t+o.totalMs,0)/ke(e))}function kn(e){let t=Math.round(e/6e4);return e<6e4?`${Math.max(0,Math.round(
e/1e3))} s`:t<60?`${t} min`:t<2880?`${Math.round(t/60)} h`:`${Math.round(t/1440)} days`}function Nl(e,t){let o=new Date(e);return w("time",{datetime:o.toISOString(),
title:o.toLocaleString()},t-e<5e3?"just now":`${kn(t-e)} ago`)}function Xl(e){return new Date(e).toLocaleTimeString(void 0,{hour:"2-digit",minute:"2-digit",hourCycle:"\
h23"})}function wo(e){return new Date(e).toLocaleDateString(void 0,{month:"short",day:"numeric"})}var zi=6;function en(e,{agentId:t,tool:o}){return{type:"button","data-action":e,"data-scope":JSON.stringify({agentId:t,tool:o})}}function da({blockAll:e,blocks:t,
mode:o}){if(e)return["closed","The gate is closed",["BLOCK_ALL refuses every agent. To open it, run ",w("code",{},"npx wrangler secret delete BLOCK_ALL"),"."]];
if(t.some(Vi))return["closed","The gate is closed","Every agent is refused. Public pages still load."];let n=t.length>0?`The gate is open, with ${Je(t.length,"b\
lock")}`:"The gate is open";return o==="observe"?["limited",n,"It is in observe mode: it lets through what the policy would refuse. Blocks still hold."]:t.length>
0?["limited",n,"The policy decides everything else."]:["open",n,"The policy decides who gets in. Nothing is blocked from here."]}function Vi({agentId:e,tool:t}){
return e===null&&t===null}function ha(e,t){let o=e.until===null?"until it is undone":`for another ${kn(e.until-t)}`;return w("li",{"data-key":JSON.stringify([e.
agentId,e.tool])},w("div",{},w("span.what",{},Kt(e)),w("span.note",{},"Blocked by ",tt(e.by)," ",Nl(e.at,t),`, ${o}`)),w("button",{...en("unblock",e),"aria-labe\
l":`Undo the block on ${yn(e)}`},"Undo"))}function Fi(e,t){let[o,n,s]=da(e),{blocks:u,deniedAgents:c,now:d}=e,h=c.toSorted().map(p=>w("li",{},w("div",{},w("span\
.what",{},Kt({agentId:p,tool:null})),w("span.note",{},"Denied by the DENY_AGENTS secret"))));return w("div.card.state",{"data-tone":t?"unknown":o},w("div.state-\
head",{},w("span.lamp",{}),w("div",{},w("h1",{id:"state-title",tabindex:"-1"},t?n.replace(" is "," was "):n),w("p",{},s)),!u.some(Vi)&&w("button",{type:"button",
"data-action":"ask-all"},"Block every agent\u2026")),u.length+h.length>0&&w("ul.rows.active",{"aria-label":"Blocks in force"},u.map(p=>ha(p,d)),h))}function Bi(){
return w("div.card.state",{"data-tone":"unknown"},w("div.state-head",{},w("span.lamp",{}),w("div",{},w("h1",{id:"state-title"},"The gate's state is unknown"),w(
"p",{},"This page keeps trying. To stop every agent without it, run ",w("code",{},"npx wrangler secret put BLOCK_ALL")," and enter true."))))}function Wi({history:e,
now:t}){if(e.length===0)return $e("Nothing has been blocked","Each block and each undo appears here, with who made it.");let o=e.toReversed().map(s=>w("li",{},w(
"div",{},tt(s.by),` ${s.action}ed `,Kt(s),s.until!==null&&` for ${kn(s.until-s.at)}`),w("span.note",{},Nl(s.at,t)))),n=o.slice(zi);return[w("ul.rows",{},o.slice(
0,zi)),n.length>0&&w("details",{},w("summary",{},Je(n.length,"older change")),w("ul.rows",{},n))]}var ma="uplot",ga="u-hz",wa="u-vt",ba="u-title",Sa="u-wrap",ya="u-under",va="u-over",ka="u-axis",ul="u-off",Ta="u-select",_a="u-cursor-x",xa="u-cursor-y",Ea="u-\
cursor-pt",Ma="u-legend",La="u-live",Aa="u-inline",Ca="u-series",Da="u-marker",$i="u-label",Na="u-value",ln="width",nn="height";var Ii="bottom",Pl="left",bo="right",Ro="#000",Gi=Ro+"0",So="mousemove",Ui="mousedown",yo="mouseup",Yi="mouseenter",ji="mouseleave",Ki="dblclick",Pa="resize",Oa="\
scroll",qi="change",Mn="dppxchange",Ho="--",Bl=typeof window<"u",xo=Bl?document:null,Rl=Bl?window:null,Ra=Bl?navigator:null,se,Tn;function Eo(){let e=devicePixelRatio;
se!=e&&(se=e,Tn&&Lo(qi,Tn,Eo),Tn=matchMedia(`(min-resolution: ${se-.001}dppx) and (max-resolution: ${se+.001}dppx)`),cl(qi,Tn,Eo),Rl.dispatchEvent(new CustomEvent(
Mn)))}function ut(e,t){if(t!=null){let o=e.classList;!o.contains(t)&&o.add(t)}}function Mo(e,t){let o=e.classList;o.contains(t)&&o.remove(t)}function we(e,t,o){
e.style[t]=o+"px"}function Et(e,t,o,n){let s=xo.createElement(e);return t!=null&&ut(s,t),o?.insertBefore(s,n),s}function bt(e,t){return Et("div",e,t)}var Ji=new WeakMap;
function Ht(e,t,o,n,s){let u="translate("+t+"px,"+o+"px)",c=Ji.get(e);u!=c&&(e.style.transform=u,Ji.set(e,u),t<0||o<0||t>n||o>s?ut(e,ul):Mo(e,ul))}var Zi=new WeakMap;
function Qi(e,t,o){let n=t+o,s=Zi.get(e);n!=s&&(Zi.set(e,n),e.style.background=t,e.style.borderColor=o)}var Xi=new WeakMap;function es(e,t,o,n){let s=t+""+o,u=Xi.
get(e);s!=u&&(Xi.set(e,s),e.style.height=o+"px",e.style.width=t+"px",e.style.marginLeft=n?-t/2+"px":0,e.style.marginTop=n?-o/2+"px":0)}var zo={passive:!0},Ha={...zo,
capture:!0};function cl(e,t,o,n){t.addEventListener(e,o,n?Ha:zo)}function Lo(e,t,o,n){t.removeEventListener(e,o,zo)}Bl&&Eo();function Mt(e,t,o,n){let s;o=o||0,n=
n||t.length-1;let u=n<=2147483647;for(;n-o>1;)s=u?o+n>>1:ct((o+n)/2),t[s]<e?o=s:n=s;return e-t[o]<=t[n]-e?o:n}function Ls(e){return(o,n,s)=>{let u=-1,c=-1;for(let d=n;d<=
s;d++)if(e(o[d])){u=d;break}for(let d=s;d>=n;d--)if(e(o[d])){c=d;break}return[u,c]}}var As=e=>e!=null,Cs=e=>e!=null&&e>0,Cn=Ls(As),za=Ls(Cs);function Va(e,t,o,n=0,s=!1){
let u=s?za:Cn,c=s?Cs:As;[t,o]=u(e,t,o);let d=e[t],h=e[t];if(t>-1)if(n==1)d=e[t],h=e[o];else if(n==-1)d=e[o],h=e[t];else for(let p=t;p<=o;p++){let S=e[p];c(S)&&(S<
d?d=S:S>h&&(h=S))}return[d??fe,h??-fe]}function Dn(e,t,o,n){let s=ns(e),u=ns(t);e==t&&(s==-1?(e*=o,t/=o):(e/=o,t*=o));let c=o==10?Bt:Ds,d=s==1?ct:St,h=u==1?St:ct,
p=d(c(Ne(e))),S=h(c(Ne(t))),g=Hl(o,p),b=Hl(o,S);return o==10&&(p<0&&(g=pe(g,-p)),S<0&&(b=pe(b,-S))),n||o==2?(e=g*s,t=b*u):(e=Rs(e,g),t=Nn(t,b)),[e,t]}function Vo(e,t,o,n){
let s=Dn(e,t,o,n);return e==0&&(s[0]=0),t==0&&(s[1]=0),s}var Fo=.1,ts={mode:3,pad:Fo},sn={pad:0,soft:null,mode:0},Fa={min:sn,max:sn};function Ln(e,t,o,n){return Pn(
o)?ls(e,t,o):(sn.pad=o,sn.soft=n?0:null,sn.mode=n?3:0,ls(e,t,Fa))}function oe(e,t){return e??t}function Ba(e,t,o){for(t=oe(t,0),o=oe(o,e.length-1);t<=o;){if(e[t]!=
null)return!0;t++}return!1}function ls(e,t,o){let n=o.min,s=o.max,u=oe(n.pad,0),c=oe(s.pad,0),d=oe(n.hard,-fe),h=oe(s.hard,fe),p=oe(n.soft,fe),S=oe(s.soft,-fe),
g=oe(n.mode,0),b=oe(s.mode,0),T=t-e,C=Bt(T),P=Ze(Ne(e),Ne(t)),B=Bt(P),$=Ne(B-C);(T<1e-24||$>10)&&(T=0,(e==0||t==0)&&(T=1e-24,g==2&&p!=fe&&(u=0),b==2&&S!=-fe&&(c=
0)));let _=T||P||1e3,F=Bt(_),x=Hl(10,ct(F)),q=_*(T==0?e==0?.1:1:u),N=pe(Rs(e-q,x/10),24),J=e>=p&&(g==1||g==3&&N<=p||g==2&&N>=p)?p:fe,Y=Ze(d,N<J&&e>=J?J:Lt(J,N)),
X=_*(T==0?t==0?.1:1:c),U=pe(Nn(t+X,x/10),24),E=t<=S&&(b==1||b==3&&U>=S||b==2&&U<=S)?S:-fe,K=Lt(h,U>E&&t<=E?E:Ze(E,U));return Y==K&&Y==0&&(K=100),[Y,K]}var Wa=new Intl.
NumberFormat(Bl?Ra.language:"en-US"),Bo=e=>Wa.format(e),ft=Math,En=ft.PI,Ne=ft.abs,ct=ft.floor,De=ft.round,St=ft.ceil,Lt=ft.min,Ze=ft.max,Hl=ft.pow,ns=ft.sign,Bt=ft.
log10,Ds=ft.log2,$a=(e,t=1)=>ft.sinh(e)*t,vo=(e,t=1)=>ft.asinh(e/t),fe=1/0;function os(e){return(Bt((e^e>>31)-(e>>31))|0)+1}function Ao(e,t,o){return Lt(Ze(e,t),
o)}function Ns(e){return typeof e=="function"}function ee(e){return Ns(e)?e:()=>e}var Ia=()=>{},Ps=e=>e,Os=(e,t)=>t,Ga=e=>null,is=e=>!0,ss=(e,t)=>e==t,Ua=/\.\d*?(?=9{6,}|0{6,})/gm,
fl=e=>{if(zs(e)||Jt.has(e))return e;let t=`${e}`,o=t.match(Ua);if(o==null)return e;let n=o[0].length-1;if(t.indexOf("e-")!=-1){let[s,u]=t.split("e");return+`${fl(
s)}e${u}`}return pe(e,n)};function rl(e,t){return fl(pe(fl(e/t))*t)}function Nn(e,t){return fl(St(fl(e/t))*t)}function Rs(e,t){return fl(ct(fl(e/t))*t)}function pe(e,t=0){
if(zs(e))return e;let o=10**t,n=e*o*(1+Number.EPSILON);return De(n)/o}var Jt=new Map;function Hs(e){return((""+e).split(".")[1]||"").length}function an(e,t,o,n){
let s=[],u=n.map(Hs);for(let c=t;c<o;c++){let d=Ne(c),h=pe(Hl(e,c),d);for(let p=0;p<n.length;p++){let S=e==10?+`${n[p]}e${c}`:n[p]*h,g=(c>=0?0:d)+(c>=u[p]?0:u[p]),
b=e==10?S:pe(S,g);s.push(b),Jt.set(b,g)}}return s}var rn={},Wo=[],zl=[null,null],qt=Array.isArray,zs=Number.isInteger,Ya=e=>e===void 0;function rs(e){return typeof e==
"string"}function Pn(e){let t=!1;if(e!=null){let o=e.constructor;t=o==null||o==Object}return t}function ja(e){return e!=null&&typeof e=="object"}var Ka=Object.getPrototypeOf(
Uint8Array),Vs="__proto__";function Vl(e,t=Pn){let o;if(qt(e)){let n=e.find(s=>s!=null);if(qt(n)||t(n)){o=Array(e.length);for(let s=0;s<e.length;s++)o[s]=Vl(e[s],
t)}else o=e.slice()}else if(e instanceof Ka)o=e.slice();else if(t(e)){o={};for(let n in e)n!=Vs&&(o[n]=Vl(e[n],t))}else o=e;return o}function Ee(e){let t=arguments;
for(let o=1;o<t.length;o++){let n=t[o];for(let s in n)s!=Vs&&(Pn(e[s])?Ee(e[s],Vl(n[s])):e[s]=Vl(n[s]))}return e}var qa=0,Ja=1,Za=2;function Qa(e,t,o){for(let n=0,
s,u=-1;n<t.length;n++){let c=t[n];if(c>u){for(s=c-1;s>=0&&e[s]==null;)e[s--]=null;for(s=c+1;s<o&&e[s]==null;)e[u=s++]=null}}}function Xa(e,t){if(lu(e)){let c=e[0].
slice();for(let d=1;d<e.length;d++)c.push(...e[d].slice(1));return nu(c[0])||(c=tu(c)),c}let o=new Set;for(let c=0;c<e.length;c++){let h=e[c][0],p=h.length;for(let S=0;S<
p;S++)o.add(h[S])}let n=[Array.from(o).sort((c,d)=>c-d)],s=n[0].length,u=new Map;for(let c=0;c<s;c++)u.set(n[0][c],c);for(let c=0;c<e.length;c++){let d=e[c],h=d[0];
for(let p=1;p<d.length;p++){let S=d[p],g=Array(s).fill(void 0),b=t?t[c][p]:Ja,T=[];for(let C=0;C<S.length;C++){let P=S[C],B=u.get(h[C]);P===null?b!=qa&&(g[B]=P,
b==Za&&T.push(B)):g[B]=P}Qa(g,T,s),n.push(g)}}return n}var eu=typeof queueMicrotask>"u"?e=>Promise.resolve().then(e):queueMicrotask;function tu(e){let t=e[0],o=t.
length,n=Array(o);for(let u=0;u<n.length;u++)n[u]=u;n.sort((u,c)=>t[u]-t[c]);let s=[];for(let u=0;u<e.length;u++){let c=e[u],d=Array(o);for(let h=0;h<o;h++)d[h]=
c[n[h]];s.push(d)}return s}function lu(e){let t=e[0][0],o=t.length;for(let n=1;n<e.length;n++){let s=e[n][0];if(s.length!=o)return!1;if(s!=t){for(let u=0;u<o;u++)
if(s[u]!=t[u])return!1}}return!0}function nu(e,t=100){let o=e.length;if(o<=1)return!0;let n=0,s=o-1;for(;n<=s&&e[n]==null;)n++;for(;s>=n&&e[s]==null;)s--;if(s<=
n)return!0;let u=Ze(1,ct((s-n+1)/t));for(let c=e[n],d=n+u;d<=s;d+=u){let h=e[d];if(h!=null){if(h<=c)return!1;c=h}}return!0}var Fs=["January","February","March",
"April","May","June","July","August","September","October","November","December"],Bs=["Sunday","Monday","Tuesday","Wednesday","Thursday","Friday","Saturday"];function Ws(e){
return e.slice(0,3)}var ou=Bs.map(Ws),iu=Fs.map(Ws),su={MMMM:Fs,MMM:iu,WWWW:Bs,WWW:ou};function tn(e){return(e<10?"0":"")+e}function ru(e){return(e<10?"00":e<100?
"0":"")+e}var au={YYYY:e=>e.getFullYear(),YY:e=>(e.getFullYear()+"").slice(2),MMMM:(e,t)=>t.MMMM[e.getMonth()],MMM:(e,t)=>t.MMM[e.getMonth()],MM:e=>tn(e.getMonth()+
1),M:e=>e.getMonth()+1,DD:e=>tn(e.getDate()),D:e=>e.getDate(),WWWW:(e,t)=>t.WWWW[e.getDay()],WWW:(e,t)=>t.WWW[e.getDay()],HH:e=>tn(e.getHours()),H:e=>e.getHours(),
h:e=>{let t=e.getHours();return t==0?12:t>12?t-12:t},AA:e=>e.getHours()>=12?"PM":"AM",aa:e=>e.getHours()>=12?"pm":"am",a:e=>e.getHours()>=12?"p":"a",mm:e=>tn(e.
getMinutes()),m:e=>e.getMinutes(),ss:e=>tn(e.getSeconds()),s:e=>e.getSeconds(),fff:e=>ru(e.getMilliseconds())};function $o(e,t){t=t||su;let o=[],n=/\{([a-z]+)\}|[^{]+/gi,
s;for(;s=n.exec(e);)o.push(s[0][0]=="{"?au[s[1]]:s[0]);return u=>{let c="";for(let d=0;d<o.length;d++)c+=typeof o[d]=="string"?o[d]:o[d](u,t);return c}}var uu=new Intl.
DateTimeFormat().resolvedOptions().timeZone;function cu(e,t){let o;return t=="UTC"||t=="Etc/UTC"?o=new Date(+e+e.getTimezoneOffset()*6e4):t==uu?o=e:(o=new Date(
e.toLocaleString("en-US",{timeZone:t})),o.setMilliseconds(e.getMilliseconds())),o}var $s=e=>e%1==0,An=[1,2,2.5,5],fu=an(10,-32,0,An),Is=an(10,0,32,An),pu=Is.filter(
$s),al=fu.concat(Is),Io=`
`,Gs="{YYYY}",as=Io+Gs,Us="{M}/{D}",on=Io+Us,_n=on+"/{YY}",Ys="{aa}",du="{h}:{mm}",Ol=du+Ys,us=Io+Ol,cs=":{ss}",ae=null;function js(e){let t=e*1e3,o=t*60,n=o*60,
s=n*24,u=s*30,c=s*365,h=(e==1?an(10,0,3,An).filter($s):an(10,-3,0,An)).concat([t,t*5,t*10,t*15,t*30,o,o*5,o*10,o*15,o*30,n,n*2,n*3,n*4,n*6,n*8,n*12,s,s*2,s*3,s*
4,s*5,s*6,s*7,s*8,s*9,s*10,s*15,u,u*2,u*3,u*4,u*6,c,c*2,c*5,c*10,c*25,c*50,c*100]),p=[[c,Gs,ae,ae,ae,ae,ae,ae,1],[s*28,"{MMM}",as,ae,ae,ae,ae,ae,1],[s,Us,as,ae,
ae,ae,ae,ae,1],[n,"{h}"+Ys,_n,ae,on,ae,ae,ae,1],[o,Ol,_n,ae,on,ae,ae,ae,1],[t,cs,_n+" "+Ol,ae,on+" "+Ol,ae,us,ae,1],[e,cs+".{fff}",_n+" "+Ol,ae,on+" "+Ol,ae,us,
ae,1]];function S(g){return(b,T,C,P,B,$)=>{let _=[],F=B>=c,x=B>=u&&B<c,q=g(C),N=pe(q*e,3),J=ko(q.getFullYear(),F?0:q.getMonth(),x||F?1:q.getDate()),Y=pe(J*e,3);
if(x||F){let X=x?B/u:0,U=F?B/c:0,E=N==Y?N:pe(ko(J.getFullYear()+U,J.getMonth()+X,1)*e,3),K=new Date(De(E/e)),O=K.getFullYear(),I=K.getMonth();for(let V=0;E<=P;V++){
let te=ko(O+U*V,I+X*V,1),z=te-g(pe(te*e,3));E=pe((+te+z)*e,3),E<=P&&_.push(E)}}else{let X=B>=s?s:B,U=ct(C)-ct(N),E=Y+U+Nn(N-Y,X);_.push(E);let K=g(E),O=K.getHours()+
K.getMinutes()/o+K.getSeconds()/n,I=B/n,V=b.axes[T]._space,te=$/V;for(;E=pe(E+B,e==1?0:3),!(E>P);)if(I>1){let z=ct(pe(O+I,6))%24,le=g(E).getHours()-z;le>1&&(le=
-1),E-=le*n,O=(O+I)%24;let ue=_[_.length-1];pe((E-ue)/B,3)*te>=.7&&_.push(E)}else _.push(E)}return _}}return[h,p,S]}var[hu,mu,gu]=js(1),[wu,bu,Su]=js(.001);an(2,
-53,53,[1]);function fs(e,t){return e.map(o=>o.map((n,s)=>s==0||s==8||n==null?n:t(s==1||o[8]==0?n:o[1]+n)))}function ps(e,t){return(o,n,s,u,c)=>{let d=t.find(C=>c>=
C[0])||t[t.length-1],h,p,S,g,b,T;return n.map(C=>{let P=e(C),B=P.getFullYear(),$=P.getMonth(),_=P.getDate(),F=P.getHours(),x=P.getMinutes(),q=P.getSeconds(),N=B!=
h&&d[2]||$!=p&&d[3]||_!=S&&d[4]||F!=g&&d[5]||x!=b&&d[6]||q!=T&&d[7]||d[1];return h=B,p=$,S=_,g=F,b=x,T=q,N(P)})}}function yu(e,t){let o=$o(t);return(n,s,u,c,d)=>s.
map(h=>o(e(h)))}function ko(e,t,o){return new Date(e,t,o)}function ds(e,t){return t(e)}var vu="{YYYY}-{MM}-{DD} {h}:{mm}{aa}";function hs(e,t){return(o,n,s,u)=>u==
null?Ho:t(e(n))}function ku(e,t){let o=e.series[t];return o.width?o.stroke(e,t):o.points.width?o.points.stroke(e,t):null}function Tu(e,t){return e.series[t].fill(
e,t)}var _u={show:!0,live:!0,isolate:!1,mount:Ia,markers:{show:!0,width:2,stroke:ku,fill:Tu,dash:"solid"},idx:null,idxs:null,values:[]};function xu(e,t){let o=e.
cursor.points,n=bt(),s=o.size(e,t);we(n,ln,s),we(n,nn,s);let u=s/-2;we(n,"marginLeft",u),we(n,"marginTop",u);let c=o.width(e,t,s);return c&&we(n,"borderWidth",c),
n}function Eu(e,t){let o=e.series[t].points;return o._fill||o._stroke}function Mu(e,t){let o=e.series[t].points;return o._stroke||o._fill}function Lu(e,t){return e.
series[t].points.size}var To=[0,0];function Au(e,t,o){return To[0]=t,To[1]=o,To}function xn(e,t,o,n=!0){return s=>{s.button==0&&(!n||s.target==t)&&o(s)}}function _o(e,t,o,n=!0){
return s=>{(!n||s.target==t)&&o(s)}}var Cu={show:!0,x:!0,y:!0,lock:!1,move:Au,points:{one:!1,show:xu,size:Lu,width:0,stroke:Mu,fill:Eu},bind:{mousedown:xn,mouseup:xn,
click:xn,dblclick:xn,mousemove:_o,mouseleave:_o,mouseenter:_o},drag:{setScale:!0,x:!0,y:!1,dist:0,uni:null,click:(e,t)=>{t.stopPropagation(),t.stopImmediatePropagation()},
_x:!1,_y:!1},focus:{dist:(e,t,o,n,s)=>n-s,prox:-1,bias:0},hover:{skip:[void 0],prox:null,bias:0},left:-10,top:-10,idx:null,dataIdx:null,idxs:null,event:null},Ks={
show:!0,stroke:"rgba(0,0,0,0.07)",width:2},Go=Ee({},Ks,{filter:Os}),qs=Ee({},Go,{size:10}),Js=Ee({},Ks,{show:!1}),Uo='12px system-ui, -apple-system, "Segoe UI",\
 Roboto, "Helvetica Neue", Arial, "Noto Sans", sans-serif, "Apple Color Emoji", "Segoe UI Emoji", "Segoe UI Symbol", "Noto Color Emoji"',Zs="bold "+Uo,Qs=1.5,ms={
show:!0,scale:"x",stroke:Ro,space:50,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:Zs,side:2,grid:Go,ticks:qs,border:Js,font:Uo,lineGap:Qs,rotate:0},
Du="Value",Nu="Time",gs={show:!0,scale:"x",auto:!1,sorted:1,min:fe,max:-fe,idxs:[]};function Pu(e,t,o,n,s){return t.map(u=>u==null?"":Bo(u))}function Ou(e,t,o,n,s,u,c){
let d=[],h=Jt.get(s)||0;o=c?o:pe(Nn(o,s),h);for(let p=o;p<=n;p=pe(p+s,h))d.push(Object.is(p,-0)?0:p);return d}function Co(e,t,o,n,s,u,c){let d=[],h=e.scales[e.axes[t].
scale].log,p=h==10?Bt:Ds,S=ct(p(o));s=Hl(h,S),h==10&&(s=al[Mt(s,al)]);let g=o,b=s*h;h==10&&(b=al[Mt(b,al)]);do d.push(g),g=g+s,h==10&&!Jt.has(g)&&(g=pe(g,Jt.get(
s))),g>=b&&(s=g,b=s*h,h==10&&(b=al[Mt(b,al)]));while(g<=n);return d}function Ru(e,t,o,n,s,u,c){let h=e.scales[e.axes[t].scale].asinh,p=n>h?Co(e,t,Ze(h,o),n,s):[
h],S=n>=0&&o<=0?[0]:[];return(o<-h?Co(e,t,Ze(h,-n),-o,s):[h]).reverse().map(b=>-b).concat(S,p)}var Xs=/./,Hu=/[12357]/,zu=/[125]/,ws=/1/,Do=(e,t,o,n)=>e.map((s,u)=>t==
4&&s==0||u%n==0&&o.test(s.toExponential()[s<0?1:0])?s:null);function Vu(e,t,o,n,s){let u=e.axes[o],c=u.scale,d=e.scales[c],h=e.valToPos,p=u._space,S=h(10,c),g=h(
9,c)-S>=p?Xs:h(7,c)-S>=p?Hu:h(5,c)-S>=p?zu:ws;if(g==ws){let b=Ne(h(1,c)-S);if(b<p)return Do(t.slice().reverse(),d.distr,g,St(p/b)).reverse()}return Do(t,d.distr,
g,1)}function Fu(e,t,o,n,s){let u=e.axes[o],c=u.scale,d=u._space,h=e.valToPos,p=Ne(h(1,c)-h(2,c));return p<d?Do(t.slice().reverse(),3,Xs,St(d/p)).reverse():t}function Bu(e,t,o,n){
return n==null?Ho:t==null?"":Bo(t)}var bs={show:!0,scale:"y",stroke:Ro,space:30,gap:5,alignTo:1,size:50,labelGap:0,labelSize:30,labelFont:Zs,side:3,grid:Go,ticks:qs,
border:Js,font:Uo,lineGap:Qs,rotate:0};function Wu(e,t){let o=3+(e||1)*2;return pe(o*t,3)}function $u(e,t){let{scale:o,idxs:n}=e.series[0],s=e._data[0],u=e.valToPos(
s[n[0]],o,!0),c=e.valToPos(s[n[1]],o,!0),d=Ne(c-u),h=e.series[t],p=d/(h.points.space*se);return n[1]-n[0]<=p}var Ss={scale:null,auto:!0,sorted:0,min:fe,max:-fe},
er=(e,t,o,n,s)=>s,ys={show:!0,auto:!0,sorted:0,gaps:er,alpha:1,facets:[Ee({},Ss,{scale:"x"}),Ee({},Ss,{scale:"y"})]},vs={scale:"y",auto:!0,sorted:0,show:!0,spanGaps:!1,
gaps:er,alpha:1,points:{show:$u,filter:null},values:null,min:fe,max:-fe,idxs:[],path:null,clip:null};function Iu(e,t,o,n,s){return o/10}var tr={time:!0,auto:!0,
distr:1,log:10,asinh:1,min:null,max:null,dir:1,ori:0},Gu=Ee({},tr,{time:!1,ori:1}),ks={};function lr(e,t){let o=ks[e];return o||(o={key:e,plots:[],sub(n){o.plots.
push(n)},unsub(n){o.plots=o.plots.filter(s=>s!=n)},pub(n,s,u,c,d,h,p){for(let S=0;S<o.plots.length;S++)o.plots[S]!=s&&o.plots[S].pub(n,s,u,c,d,h,p)}},e!=null&&(ks[e]=
o)),o}var Fl=1,No=2;function pl(e,t,o){let n=e.mode,s=e.series[t],u=n==2?e._data[t]:e._data,c=e.scales,d=e.bbox,h=u[0],p=n==2?u[1]:u[t],S=n==2?c[s.facets[0].scale]:
c[e.series[0].scale],g=n==2?c[s.facets[1].scale]:c[s.scale],b=d.left,T=d.top,C=d.width,P=d.height,B=e.valToPosH,$=e.valToPosV;return S.ori==0?o(s,h,p,S,g,B,$,b,
T,C,P,Rn,Wl,zn,or,sr):o(s,h,p,S,g,$,B,T,b,P,C,Hn,$l,Ko,ir,rr)}function Yo(e,t){let o=0,n=0,s=oe(e.bands,Wo);for(let u=0;u<s.length;u++){let c=s[u];c.series[0]==
t?o=c.dir:c.series[1]==t&&(c.dir==1?n|=1:n|=2)}return[o,n==1?-1:n==2?1:n==3?2:0]}function Uu(e,t,o,n,s){let u=e.mode,c=e.series[t],d=u==2?c.facets[1].scale:c.scale,
h=e.scales[d];return s==-1?h.min:s==1?h.max:h.distr==3?h.dir==1?h.min:h.max:0}function Wt(e,t,o,n,s,u){return pl(e,t,(c,d,h,p,S,g,b,T,C,P,B)=>{let $=c.pxRound,_=p.
dir*(p.ori==0?1:-1),F=p.ori==0?Wl:$l,x,q;_==1?(x=o,q=n):(x=n,q=o);let N=$(g(d[x],p,P,T)),J=$(b(h[x],S,B,C)),Y=$(g(d[q],p,P,T)),X=$(b(u==1?S.max:S.min,S,B,C)),U=new Path2D(
s);return F(U,Y,X),F(U,N,X),F(U,N,J),U})}function On(e,t,o,n,s,u){let c=null;if(e.length>0){c=new Path2D;let d=t==0?zn:Ko,h=o;for(let g=0;g<e.length;g++){let b=e[g];
if(b[1]>b[0]){let T=b[0]-h;T>0&&d(c,h,n,T,n+u),h=b[1]}}let p=o+s-h,S=10;p>0&&d(c,h,n-S/2,p,n+u+S)}return c}function Yu(e,t,o){let n=e[e.length-1];n&&n[0]==t?n[1]=
o:e.push([t,o])}function jo(e,t,o,n,s,u,c){let d=[],h=e.length;for(let p=s==1?o:n;p>=o&&p<=n;p+=s)if(t[p]===null){let g=p,b=p;if(s==1)for(;++p<=n&&t[p]===null;)
b=p;else for(;--p>=o&&t[p]===null;)b=p;let T=u(e[g]),C=b==g?T:u(e[b]),P=g-s;T=c<=0&&P>=0&&P<h?u(e[P]):T;let $=b+s;C=c>=0&&$>=0&&$<h?u(e[$]):C,C>=T&&d.push([T,C])}
return d}function Ts(e){return e==0?Ps:e==1?De:t=>rl(t,e)}function nr(e){let t=e==0?Rn:Hn,o=e==0?(s,u,c,d,h,p)=>{s.arcTo(u,c,d,h,p)}:(s,u,c,d,h,p)=>{s.arcTo(c,u,
h,d,p)},n=e==0?(s,u,c,d,h)=>{s.rect(u,c,d,h)}:(s,u,c,d,h)=>{s.rect(c,u,h,d)};return(s,u,c,d,h,p=0,S=0)=>{p==0&&S==0?n(s,u,c,d,h):(p=Lt(p,d/2,h/2),S=Lt(S,d/2,h/2),
t(s,u+p,c),o(s,u+d,c,u+d,c+h,p),o(s,u+d,c+h,u,c+h,S),o(s,u,c+h,u,c,S),o(s,u,c,u+d,c,p),s.closePath())}}var Rn=(e,t,o)=>{e.moveTo(t,o)},Hn=(e,t,o)=>{e.moveTo(o,t)},
Wl=(e,t,o)=>{e.lineTo(t,o)},$l=(e,t,o)=>{e.lineTo(o,t)},zn=nr(0),Ko=nr(1),or=(e,t,o,n,s,u)=>{e.arc(t,o,n,s,u)},ir=(e,t,o,n,s,u)=>{e.arc(o,t,n,s,u)},sr=(e,t,o,n,s,u,c)=>{
e.bezierCurveTo(t,o,n,s,u,c)},rr=(e,t,o,n,s,u,c)=>{e.bezierCurveTo(o,t,s,n,c,u)};function ar(e){return(t,o,n,s,u)=>pl(t,o,(c,d,h,p,S,g,b,T,C,P,B)=>{let{pxRound:$,
points:_}=c,F,x;p.ori==0?(F=Rn,x=or):(F=Hn,x=ir);let q=pe(_.width*se,3),N=(_.size-_.width)/2*se,J=pe(N*2,3),Y=new Path2D,X=new Path2D,{left:U,top:E,width:K,height:O}=t.
bbox;zn(X,U-J,E-J,K+J*2,O+J*2);let I=V=>{if(h[V]!=null){let te=$(g(d[V],p,P,T)),z=$(b(h[V],S,B,C));F(Y,te+N,z),x(Y,te,z,N,0,En*2)}};if(u)u.forEach(I);else for(let V=n;V<=
s;V++)I(V);return{stroke:q>0?Y:null,fill:Y,clip:X,flags:Fl|No}})}function ur(e){return(t,o,n,s,u,c)=>{n!=s&&(u!=n&&c!=n&&e(t,o,n),u!=s&&c!=s&&e(t,o,s),e(t,o,c))}}
var ju=ur(Wl),Ku=ur($l);function cr(e){let t=oe(e?.alignGaps,0);return(o,n,s,u)=>pl(o,n,(c,d,h,p,S,g,b,T,C,P,B)=>{[s,u]=Cn(h,s,u);let $=c.pxRound,_=O=>$(g(O,p,P,
T)),F=O=>$(b(O,S,B,C)),x,q;p.ori==0?(x=Wl,q=ju):(x=$l,q=Ku);let N=p.dir*(p.ori==0?1:-1),J={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:Fl},Y=J.
stroke,X=!1;if(u-s>=P*4){let O=R=>o.posToVal(R,p.key,!0),I=null,V=null,te,z,Qe,be=_(d[N==1?s:u]),le=_(d[s]),ue=_(d[u]),Z=O(N==1?le+1:ue-1);for(let R=N==1?s:u;R>=
s&&R<=u;R+=N){let Le=d[R],Se=(N==1?Le<Z:Le>Z)?be:_(Le),re=h[R];Se==be?re!=null?(z=re,I==null?(x(Y,Se,F(z)),te=I=V=z):z<I?I=z:z>V&&(V=z)):re===null&&(X=!0):(I!=null&&
q(Y,be,F(I),F(V),F(te),F(z)),re!=null?(z=re,x(Y,Se,F(z)),I=V=te=z):(I=V=null,re===null&&(X=!0)),be=Se,Z=O(be+N))}I!=null&&I!=V&&Qe!=be&&q(Y,be,F(I),F(V),F(te),F(
z))}else for(let O=N==1?s:u;O>=s&&O<=u;O+=N){let I=h[O];I===null?X=!0:I!=null&&x(Y,_(d[O]),F(I))}let[E,K]=Yo(o,n);if(c.fill!=null||E!=0){let O=J.fill=new Path2D(
Y),I=c.fillTo(o,n,c.min,c.max,E),V=F(I),te=_(d[s]),z=_(d[u]);N==-1&&([z,te]=[te,z]),x(O,z,V),x(O,te,V)}if(!c.spanGaps){let O=[];X&&O.push(...jo(d,h,s,u,N,_,t)),
J.gaps=O=c.gaps(o,n,s,u,O),J.clip=On(O,p.ori,T,C,P,B)}return K!=0&&(J.band=K==2?[Wt(o,n,s,u,Y,-1),Wt(o,n,s,u,Y,1)]:Wt(o,n,s,u,Y,K)),J})}function qu(e){let t=oe(
e.align,1),o=oe(e.ascDesc,!1),n=oe(e.alignGaps,0),s=oe(e.extend,!1);return(u,c,d,h)=>pl(u,c,(p,S,g,b,T,C,P,B,$,_,F)=>{[d,h]=Cn(g,d,h);let x=p.pxRound,{left:q,width:N}=u.
bbox,J=le=>x(C(le,b,_,B)),Y=le=>x(P(le,T,F,$)),X=b.ori==0?Wl:$l,U={stroke:new Path2D,fill:null,clip:null,band:null,gaps:null,flags:Fl},E=U.stroke,K=b.dir*(b.ori==
0?1:-1),O=Y(g[K==1?d:h]),I=J(S[K==1?d:h]),V=I,te=I;s&&t==-1&&(te=q,X(E,te,O)),X(E,I,O);for(let le=K==1?d:h;le>=d&&le<=h;le+=K){let ue=g[le];if(ue==null)continue;
let Z=J(S[le]),R=Y(ue);t==1?X(E,Z,O):X(E,V,R),X(E,Z,R),O=R,V=Z}let z=V;s&&t==1&&(z=q+N,X(E,z,O));let[Qe,be]=Yo(u,c);if(p.fill!=null||Qe!=0){let le=U.fill=new Path2D(
E),ue=p.fillTo(u,c,p.min,p.max,Qe),Z=Y(ue);X(le,z,Z),X(le,te,Z)}if(!p.spanGaps){let le=[];le.push(...jo(S,g,d,h,K,J,n));let ue=p.width*se/2,Z=o||t==1?ue:-ue,R=o||
t==-1?-ue:ue;le.forEach(Le=>{Le[0]+=Z,Le[1]+=R}),U.gaps=le=p.gaps(u,c,d,h,le),U.clip=On(le,b.ori,B,$,_,F)}return be!=0&&(U.band=be==2?[Wt(u,c,d,h,E,-1),Wt(u,c,d,
h,E,1)]:Wt(u,c,d,h,E,be)),U})}function _s(e,t,o,n,s,u,c=fe){if(e.length>1){let d=null;for(let h=0,p=1/0;h<e.length;h++)if(t[h]!==void 0){if(d!=null){let S=Ne(e[h]-
e[d]);S<p&&(p=S,c=Ne(o(e[h],n,s,u)-o(e[d],n,s,u)))}d=h}}return c}function Ju(e){e=e||rn;let t=oe(e.size,[.6,fe,1]),o=e.align||0,n=e.gap||0,s=e.radius;s=s==null?
[0,0]:typeof s=="number"?[s,0]:s;let u=ee(s),c=1-t[0],d=oe(t[1],fe),h=oe(t[2],1),p=oe(e.disp,rn),S=oe(e.each,T=>{}),{fill:g,stroke:b}=p;return(T,C,P,B)=>pl(T,C,
($,_,F,x,q,N,J,Y,X,U,E)=>{let K=$.pxRound,O=o,I=n*se,V=d*se,te=h*se,z,Qe;x.ori==0?[z,Qe]=u(T,C):[Qe,z]=u(T,C);let be=x.dir*(x.ori==0?1:-1),le=x.ori==0?zn:Ko,ue=x.
ori==0?S:(A,de,Ae,gl,Xt,Ct,el)=>{S(A,de,Ae,Xt,gl,el,Ct)},Z=oe(T.bands,Wo).find(A=>A.series[0]==C),R=Z!=null?Z.dir:0,Le=$.fillTo(T,C,$.min,$.max,R),Ue=K(J(Le,q,E,
X)),Se,re,yt,nt=U,ve=K($.width*se),At=!1,zt=null,pt=null,$t=null,dl=null;g!=null&&(ve==0||b!=null)&&(At=!0,zt=g.values(T,C,P,B),pt=new Map,new Set(zt).forEach(A=>{
A!=null&&pt.set(A,new Path2D)}),ve>0&&($t=b.values(T,C,P,B),dl=new Map,new Set($t).forEach(A=>{A!=null&&dl.set(A,new Path2D)})));let{x0:hl,size:Gl}=p;if(hl!=null&&
Gl!=null){O=1,_=hl.values(T,C,P,B),hl.unit==2&&(_=_.map(Ae=>T.posToVal(Y+Ae*U,x.key,!0)));let A=Gl.values(T,C,P,B);Gl.unit==2?re=A[0]*U:re=N(A[0],x,U,Y)-N(0,x,U,
Y),nt=_s(_,F,N,x,U,Y,nt),yt=nt-re+I}else nt=_s(_,F,N,x,U,Y,nt),yt=nt*c+I,re=nt-yt;yt<1&&(yt=0),ve>=re/2&&(ve=0),yt<5&&(K=Ps);let un=yt>0,Zt=nt-yt-(un?ve:0);re=K(
Ao(Zt,te,V)),Se=(O==0?re/2:O==be?0:re)-O*be*((O==0?I/2:0)+(un?ve/2:0));let Ye={stroke:null,fill:null,clip:null,band:null,gaps:null,flags:0},ml=At?null:new Path2D,
Vt=null;if(Z!=null)Vt=T.data[Z.series[1]];else{let{y0:A,y1:de}=p;A!=null&&de!=null&&(F=de.values(T,C,P,B),Vt=A.values(T,C,P,B))}let Qt=z*re,j=Qe*re;for(let A=be==
1?P:B;A>=P&&A<=B;A+=be){let de=F[A];if(de==null)continue;if(Vt!=null){let Xe=Vt[A]??0;if(de-Xe==0)continue;Ue=J(Xe,q,E,X)}let Ae=x.distr!=2||p!=null?_[A]:A,gl=N(
Ae,x,U,Y),Xt=J(oe(de,Le),q,E,X),Ct=K(gl-Se),el=K(Ze(Xt,Ue)),ot=K(Lt(Xt,Ue)),dt=el-ot;if(de!=null){let Xe=de<0?j:Qt,vt=de<0?Qt:j;At?(ve>0&&$t[A]!=null&&le(dl.get(
$t[A]),Ct,ot+ct(ve/2),re,Ze(0,dt-ve),Xe,vt),zt[A]!=null&&le(pt.get(zt[A]),Ct,ot+ct(ve/2),re,Ze(0,dt-ve),Xe,vt)):le(ml,Ct,ot+ct(ve/2),re,Ze(0,dt-ve),Xe,vt),ue(T,
C,A,Ct-ve/2,ot,re+ve,dt)}}return ve>0?Ye.stroke=At?dl:ml:At||(Ye._fill=$.width==0?$._fill:$._stroke??$._fill,Ye.width=0),Ye.fill=At?pt:ml,Ye})}function Zu(e,t){
let o=oe(t?.alignGaps,0);return(n,s,u,c)=>pl(n,s,(d,h,p,S,g,b,T,C,P,B,$)=>{[u,c]=Cn(p,u,c);let _=d.pxRound,F=z=>_(b(z,S,B,C)),x=z=>_(T(z,g,$,P)),q,N,J;S.ori==0?
(q=Rn,J=Wl,N=sr):(q=Hn,J=$l,N=rr);let Y=S.dir*(S.ori==0?1:-1),X=F(h[Y==1?u:c]),U=X,E=[],K=[];for(let z=Y==1?u:c;z>=u&&z<=c;z+=Y)if(p[z]!=null){let be=h[z],le=F(
be);E.push(U=le),K.push(x(p[z]))}let O={stroke:e(E,K,q,J,N,_),fill:null,clip:null,band:null,gaps:null,flags:Fl},I=O.stroke,[V,te]=Yo(n,s);if(d.fill!=null||V!=0){
let z=O.fill=new Path2D(I),Qe=d.fillTo(n,s,d.min,d.max,V),be=x(Qe);J(z,U,be),J(z,X,be)}if(!d.spanGaps){let z=[];z.push(...jo(h,p,u,c,Y,F,o)),O.gaps=z=d.gaps(n,s,
u,c,z),O.clip=On(z,S.ori,C,P,B,$)}return te!=0&&(O.band=te==2?[Wt(n,s,u,c,I,-1),Wt(n,s,u,c,I,1)]:Wt(n,s,u,c,I,te)),O})}function Qu(e){return Zu(Xu,e)}function Xu(e,t,o,n,s,u){
let c=e.length;if(c<2)return null;let d=new Path2D;if(o(d,e[0],t[0]),c==2)n(d,e[1],t[1]);else{let h=Array(c),p=Array(c-1),S=Array(c-1),g=Array(c-1);for(let b=0;b<
c-1;b++)S[b]=t[b+1]-t[b],g[b]=e[b+1]-e[b],p[b]=S[b]/g[b];h[0]=p[0];for(let b=1;b<c-1;b++)p[b]===0||p[b-1]===0||p[b-1]>0!=p[b]>0?h[b]=0:(h[b]=3*(g[b-1]+g[b])/((2*
g[b]+g[b-1])/p[b-1]+(g[b]+2*g[b-1])/p[b]),isFinite(h[b])||(h[b]=0));h[c-1]=p[c-2];for(let b=0;b<c-1;b++)s(d,e[b]+g[b]/3,t[b]+h[b]*g[b]/3,e[b+1]-g[b]/3,t[b+1]-h[b+
1]*g[b]/3,e[b+1],t[b+1])}return d}var Po=new Set;function xs(){for(let e of Po)e.syncRect(!0)}Bl&&(cl(Pa,Rl,xs),cl(Oa,Rl,xs,!0),cl(Mn,Rl,()=>{Fe.pxRatio=se}));var ec=cr(),
tc=ar();function Es(e,t,o,n){return(n?[e[0],e[1]].concat(e.slice(2)):[e[0]].concat(e.slice(1))).map((u,c)=>Oo(u,c,t,o))}function lc(e,t){return e.map((o,n)=>n==
0?{}:Ee({},t,o))}function Oo(e,t,o,n){return Ee({},t==0?o:n,e)}function fr(e,t,o){return t==null?zl:[t,o]}var nc=fr;function oc(e,t,o){return t==null?zl:Ln(t,o,
Fo,!0)}function pr(e,t,o,n){return t==null?zl:Dn(t,o,e.scales[n].log,!1)}var ic=pr;function dr(e,t,o,n){return t==null?zl:Vo(t,o,e.scales[n].log,!1)}var sc=dr;function rc(e,t,o,n,s){
let u=Ze(os(e),os(t)),c=t-e,d=Mt(s/n*c,o);do{let h=o[d],p=n*h/c;if(p>=s&&u+(h<5?Jt.get(h):0)<=17)return[h,p]}while(++d<o.length);return[0,0]}function Ms(e){let t,
o;return e=e.replace(/(\d+)px/,(n,s)=>(t=De((o=+s)*se))+"px"),[e,t,o]}function ac(e){e.show&&[e.font,e.labelFont].forEach(t=>{let o=pe(t[2]*se,1);t[0]=t[0].replace(
/[0-9.]+px/,o+"px"),t[1]=o})}function Fe(e,t,o){let n={mode:oe(e.mode,1)},s=n.mode;function u(l,i,r,a){let f=i.valToPct(l);return a+r*(i.dir==-1?1-f:f)}function c(l,i,r,a){
let f=i.valToPct(l);return a+r*(i.dir==-1?f:1-f)}function d(l,i,r,a){return i.ori==0?u(l,i,r,a):c(l,i,r,a)}n.valToPosH=u,n.valToPosV=c;let h=!1;n.status=0;let p=n.
root=bt(ma);if(e.id!=null&&(p.id=e.id),ut(p,e.class),e.title){let l=bt(ba,p);l.textContent=e.title}let S=Et("canvas"),g=n.ctx=S.getContext("2d"),b=bt(Sa,p);cl("\
click",b,l=>{l.target===C&&(he!=Ml||ye!=Ll)&&We.click(n,l)},!0);let T=n.under=bt(ya,b);b.appendChild(S);let C=n.over=bt(va,b);e=Vl(e);let P=+oe(e.pxAlign,1),B=Ts(
P);(e.plugins||[]).forEach(l=>{l.opts&&(e=l.opts(n,e)||e)});let $=e.ms||.001,_=n.series=s==1?Es(e.series||[],gs,vs,!1):lc(e.series||[null],ys),F=n.axes=Es(e.axes||
[],ms,bs,!0),x=n.scales={},q=n.bands=e.bands||[];q.forEach(l=>{l.fill=ee(l.fill||null),l.dir=oe(l.dir,-1)});let N=s==2?_[1].facets[0].scale:_[0].scale,J={axes:Zr,
series:Yr},Y=(e.drawOrder||["axes","series"]).map(l=>J[l]);function X(l){let i=l.distr==3?r=>Bt(r>0?r:l.clamp(n,r,l.min,l.max,l.key)):l.distr==4?r=>vo(r,l.asinh):
l.distr==100?r=>l.fwd(r):r=>r;return r=>{let a=i(r),{_min:f,_max:m}=l,y=m-f;return(a-f)/y}}function U(l){let i=x[l];if(i==null){let r=(e.scales||rn)[l]||rn;if(r.
from!=null){U(r.from);let a=Ee({},x[r.from],r,{key:l});a.valToPct=X(a),x[l]=a}else{i=x[l]=Ee({},l==N?tr:Gu,r),i.key=l;let a=i.time,f=i.range,m=qt(f);if((l!=N||s==
2&&!a)&&(m&&(f[0]==null||f[1]==null)&&(f={min:f[0]==null?ts:{mode:1,hard:f[0],soft:f[0]},max:f[1]==null?ts:{mode:1,hard:f[1],soft:f[1]}},m=!1),!m&&Pn(f))){let y=f;
f=(v,k,M)=>k==null?zl:Ln(k,M,y)}i.range=ee(f||(a?nc:l==N?i.distr==3?ic:i.distr==4?sc:fr:i.distr==3?pr:i.distr==4?dr:oc)),i.auto=ee(m?!1:i.auto),i.clamp=ee(i.clamp||
Iu),i._min=i._max=null,i.valToPct=X(i)}}}U("x"),U("y"),s==1&&_.forEach(l=>{U(l.scale)}),F.forEach(l=>{U(l.scale)});for(let l in e.scales)U(l);let E=x[N],K=E.distr,
O,I;E.ori==0?(ut(p,ga),O=u,I=c):(ut(p,wa),O=c,I=u);let V={};for(let l in x){let i=x[l];(i.min!=null||i.max!=null)&&(V[l]={min:i.min,max:i.max},i.min=i.max=null)}
let te=e.tzDate||(l=>new Date(De(l/$))),z=e.fmtDate||$o,Qe=$==1?gu(te):Su(te),be=ps(te,fs($==1?mu:bu,z)),le=hs(te,ds(vu,z)),ue=[],Z=n.legend=Ee({},_u,e.legend),
R=n.cursor=Ee({},Cu,{drag:{y:s==2}},e.cursor),Le=Z.show,Ue=R.show,Se=Z.markers;Z.idxs=ue,Se.width=ee(Se.width),Se.dash=ee(Se.dash),Se.stroke=ee(Se.stroke),Se.fill=
ee(Se.fill);let re,yt,nt,ve=[],At=[],zt,pt=!1,$t={};if(Z.live){let l=_[1]?_[1].values:null;pt=l!=null,zt=pt?l(n,1,0):{_:0};for(let i in zt)$t[i]=Ho}if(Le)if(re=
Et("table",Ma,p),nt=Et("tbody",null,re),Z.mount(n,re),pt){yt=Et("thead",null,re,nt);let l=Et("tr",null,yt);Et("th",null,l);for(var dl in zt)Et("th",$i,l).textContent=
dl}else ut(re,Aa),Z.live&&ut(re,La);let hl={show:!0},Gl={show:!1};function un(l,i){if(i==0&&(pt||!Z.live||s==2))return zl;let r=[],a=Et("tr",Ca,nt,nt.childNodes[i]);
ut(a,l.class),l.show||ut(a,ul);let f=Et("th",null,a);if(Se.show){let v=bt(Da,f);if(i>0){let k=Se.width(n,i);k&&(v.style.border=k+"px "+Se.dash(n,i)+" "+Se.stroke(
n,i)),v.style.background=Se.fill(n,i)}}let m=bt($i,f);l.label instanceof HTMLElement?m.appendChild(l.label):m.textContent=l.label,i>0&&(Se.show||(m.style.color=
l.width>0?Se.stroke(n,i):Se.fill(n,i)),Ye("click",f,v=>{if(R._lock)return;ll(v);let k=_.indexOf(l);if((v.ctrlKey||v.metaKey)!=Z.isolate){let M=_.some((L,D)=>D>0&&
D!=k&&L.show);_.forEach((L,D)=>{D>0&&Nt(D,M?D==k?hl:Gl:hl,!0,xe.setSeries)})}else Nt(k,{show:!l.show},!0,xe.setSeries)},!1),bl&&Ye(Yi,f,v=>{R._lock||(ll(v),Nt(_.
indexOf(l),Cl,!0,xe.setSeries))},!1));for(var y in zt){let v=Et("td",Na,a);v.textContent="--",r.push(v)}return[a,r]}let Zt=new Map;function Ye(l,i,r,a=!0){let f=Zt.
get(i)||{},m=R.bind[l](n,i,r,a);m&&(cl(l,i,f[l]=m),Zt.set(i,f))}function ml(l,i,r){let a=Zt.get(i)||{};for(let f in a)(l==null||f==l)&&(Lo(f,i,a[f]),delete a[f]);
l==null&&Zt.delete(i)}let Vt=0,Qt=0,j=0,A=0,de=0,Ae=0,gl=de,Xt=Ae,Ct=j,el=A,ot=0,dt=0,Xe=0,vt=0;n.bbox={};let In=!1,cn=!1,wl=!1,tl=!1,fn=!1,ht=!1;function Gn(l,i,r){
(r||l!=n.width||i!=n.height)&&ei(l,i),Tl(!1),wl=!0,cn=!0,_l()}function ei(l,i){n.width=Vt=j=l,n.height=Qt=A=i,de=Ae=0,Fr(),Br();let r=n.bbox;ot=r.left=rl(de*se,
.5),dt=r.top=rl(Ae*se,.5),Xe=r.width=rl(j*se,.5),vt=r.height=rl(A*se,.5)}let Hr=3;function zr(){let l=!1,i=0;for(;!l;){i++;let r=qr(i),a=Jr(i);l=i==Hr||r&&a,l||
(ei(n.width,n.height),cn=!0)}}function Vr({width:l,height:i}){Gn(l,i)}n.setSize=Vr;function Fr(){let l=!1,i=!1,r=!1,a=!1;F.forEach((f,m)=>{if(f.show&&f._show){let{
side:y,_size:v}=f,k=y%2,M=f.label!=null?f.labelSize:0,L=v+M;L>0&&(k?(j-=L,y==3?(de+=L,a=!0):r=!0):(A-=L,y==0?(Ae+=L,l=!0):i=!0))}}),nl[0]=l,nl[1]=r,nl[2]=i,nl[3]=
a,j-=It[1]+It[3],de+=It[3],A-=It[2]+It[0],Ae+=It[0]}function Br(){let l=de+j,i=Ae+A,r=de,a=Ae;function f(m,y){switch(m){case 1:return l+=y,l-y;case 2:return i+=
y,i-y;case 3:return r-=y,r+y;case 0:return a-=y,a+y}}F.forEach((m,y)=>{if(m.show&&m._show){let v=m.side;m._pos=f(v,m._size),m.label!=null&&(m._lpos=f(v,m.labelSize))}})}
if(R.dataIdx==null){let l=R.hover,i=l.skip=new Set(l.skip??[]);i.add(void 0);let r=l.prox=ee(l.prox),a=l.bias??=0;R.dataIdx=(f,m,y,v)=>{if(m==0)return y;let k=y,
M=r(f,m,y,v)??fe,L=M>=0&&M<fe,D=E.ori==0?j:A,G=R.left,ie=t[0],ne=t[m];if(i.has(ne[y])){k=null;let Q=null,W=null,H;if(a==0||a==-1)for(H=y;Q==null&&H-- >0;)i.has(
ne[H])||(Q=H);if(a==0||a==1)for(H=y;W==null&&H++<ne.length;)i.has(ne[H])||(W=H);if(Q!=null||W!=null)if(L){let ge=Q==null?-1/0:O(ie[Q],E,D,0),Te=W==null?1/0:O(ie[W],
E,D,0),Ve=G-ge,ce=Te-G;Ve<=ce?Ve<=M&&(k=Q):ce<=M&&(k=W)}else k=W==null?Q:Q==null?W:y-Q<=W-y?Q:W}else L&&Ne(G-O(ie[y],E,D,0))>M&&(k=null);return k}}let ll=l=>{R.
event=l};R.idxs=ue,R._lock=!1;let Ie=R.points;Ie.show=ee(Ie.show),Ie.size=ee(Ie.size),Ie.stroke=ee(Ie.stroke),Ie.width=ee(Ie.width),Ie.fill=ee(Ie.fill);let Dt=n.
focus=Ee({},e.focus||{alpha:.3},R.focus),bl=Dt.prox>=0,Sl=bl&&Ie.one,mt=[],yl=[],vl=[];function ti(l,i){let r=Ie.show(n,i);if(r instanceof HTMLElement)return ut(
r,Ea),ut(r,l.class),Ht(r,-10,-10,j,A),C.insertBefore(r,mt[i]),r}function li(l,i){if(s==1||i>0){let r=s==1&&x[l.scale].time,a=l.value;l.value=r?rs(a)?hs(te,ds(a,
z)):a||le:a||Bu,l.label=l.label||(r?Nu:Du)}if(Sl||i>0){l.width=l.width==null?1:l.width,l.paths=l.paths||ec||Ga,l.fillTo=ee(l.fillTo||Uu),l.pxAlign=+oe(l.pxAlign,
P),l.pxRound=Ts(l.pxAlign),l.stroke=ee(l.stroke||null),l.fill=ee(l.fill||null),l._stroke=l._fill=l._paths=l._focus=null;let r=Wu(Ze(1,l.width),1),a=l.points=Ee(
{},{size:r,width:Ze(1,r*.2),stroke:l.stroke,space:r*2,paths:tc,_stroke:null,_fill:null},l.points);a.show=ee(a.show),a.filter=ee(a.filter),a.fill=ee(a.fill),a.stroke=
ee(a.stroke),a.paths=ee(a.paths),a.pxAlign=l.pxAlign}if(Le){let r=un(l,i);ve.splice(i,0,r[0]),At.splice(i,0,r[1]),Z.values.push(null)}if(Ue){ue.splice(i,0,null);
let r=null;Sl?i==0&&(r=ti(l,i)):i>0&&(r=ti(l,i)),mt.splice(i,0,r),yl.splice(i,0,0),vl.splice(i,0,0)}ze("addSeries",i)}function Wr(l,i){i=i??_.length,l=s==1?Oo(l,
i,gs,vs):Oo(l,i,{},ys),_.splice(i,0,l),li(_[i],i)}n.addSeries=Wr;function $r(l){if(_.splice(l,1),Le){Z.values.splice(l,1),At.splice(l,1);let i=ve.splice(l,1)[0];
ml(null,i.firstChild),i.remove()}Ue&&(ue.splice(l,1),mt.splice(l,1)[0].remove(),yl.splice(l,1),vl.splice(l,1)),ze("delSeries",l)}n.delSeries=$r;let nl=[!1,!1,!1,
!1];function Ir(l,i){if(l._show=l.show,l.show){let r=l.side%2,a=x[l.scale];a==null&&(l.scale=r?_[1].scale:N,a=x[l.scale]);let f=a.time;l.size=ee(l.size),l.space=
ee(l.space),l.rotate=ee(l.rotate),qt(l.incrs)&&l.incrs.forEach(y=>{!Jt.has(y)&&Jt.set(y,Hs(y))}),l.incrs=ee(l.incrs||(a.distr==2?pu:f?$==1?hu:wu:al)),l.splits=ee(
l.splits||(f&&a.distr==1?Qe:a.distr==3?Co:a.distr==4?Ru:Ou)),l.stroke=ee(l.stroke),l.grid.stroke=ee(l.grid.stroke),l.ticks.stroke=ee(l.ticks.stroke),l.border.stroke=
ee(l.border.stroke);let m=l.values;l.values=qt(m)&&!qt(m[0])?ee(m):f?qt(m)?ps(te,fs(m,z)):rs(m)?yu(te,m):m||be:m||Pu,l.filter=ee(l.filter||(a.distr>=3&&a.log==10?
Vu:a.distr==3&&a.log==2?Fu:Os)),l.font=Ms(l.font),l.labelFont=Ms(l.labelFont),l._size=l.size(n,null,i,0),l._space=l._rotate=l._incrs=l._found=l._splits=l._values=
null,l._size>0&&(nl[i]=!0,l._el=bt(ka,b))}}function Ul(l,i,r,a){let[f,m,y,v]=r,k=i%2,M=0;return k==0&&(v||m)&&(M=i==0&&!f||i==2&&!y?De(ms.size/3):0),k==1&&(f||y)&&
(M=i==1&&!m||i==3&&!v?De(bs.size/2):0),M}let ni=n.padding=(e.padding||[Ul,Ul,Ul,Ul]).map(l=>ee(oe(l,Ul))),It=n._padding=ni.map((l,i)=>l(n,i,nl,0)),Be,Pe=null,Oe=null,
pn=s==1?_[0].idxs:null,kt=null,Yl=!1;function oi(l,i){if(t=l??[],n.data=n._data=t,s==2){Be=0;for(let r=1;r<_.length;r++)Be+=t[r][0].length}else{t.length==0&&(n.
data=n._data=t=[[]]),kt=t[0],Be=kt.length;let r=t;if(K==2){r=t.slice();let a=r[0]=Array(Be);for(let f=0;f<Be;f++)a[f]=f}n._data=t=r}if(Tl(!0),ze("setData"),K==2&&
(wl=!0),i!==!1){let r=E;r.auto(n,Yl)?Un():Ut(N,r.min,r.max),tl=tl||R.left>=0,ht=!0,_l()}}n.setData=oi;function Un(){Yl=!0;let l,i;s==1&&(Be>0?(Pe=pn[0]=0,Oe=pn[1]=
Be-1,l=t[0][Pe],i=t[0][Oe],K==2?(l=Pe,i=Oe):l==i&&(K==3?[l,i]=Dn(l,l,E.log,!1):K==4?[l,i]=Vo(l,l,E.log,!1):E.time?i=l+De(86400/$):[l,i]=Ln(l,i,Fo,!0))):(Pe=pn[0]=
l=null,Oe=pn[1]=i=null)),Ut(N,l,i)}let dn,kl,Yn,jn,Kn,qn,Jn,Zn,Qn,et;function ii(l,i,r,a,f,m){l??=Gi,r??=Wo,a??="butt",f??=Gi,m??="round",l!=dn&&(g.strokeStyle=
dn=l),f!=kl&&(g.fillStyle=kl=f),i!=Yn&&(g.lineWidth=Yn=i),m!=Kn&&(g.lineJoin=Kn=m),a!=qn&&(g.lineCap=qn=a),r!=jn&&g.setLineDash(jn=r)}function si(l,i,r,a){i!=kl&&
(g.fillStyle=kl=i),l!=Jn&&(g.font=Jn=l),r!=Zn&&(g.textAlign=Zn=r),a!=Qn&&(g.textBaseline=Qn=a)}function Xn(l,i,r,a,f=0){if(a.length>0&&l.auto(n,Yl)&&(i==null||i.
min==null)){let m=oe(Pe,0),y=oe(Oe,a.length-1),v=r.min==null?Va(a,m,y,f,l.distr==3):[r.min,r.max];l.min=Lt(l.min,r.min=v[0]),l.max=Ze(l.max,r.max=v[1])}}let ri={
min:null,max:null};function Gr(){for(let a in x){let f=x[a];V[a]==null&&(f.min==null||V[N]!=null&&f.auto(n,Yl))&&(V[a]=ri)}for(let a in x){let f=x[a];V[a]==null&&
f.from!=null&&V[f.from]!=null&&(V[a]=ri)}V[N]!=null&&Tl(!0);let l={};for(let a in V){let f=V[a];if(f!=null){let m=l[a]=Vl(x[a],ja);if(f.min!=null)Ee(m,f);else if(a!=
N||s==2)if(Be==0&&m.from==null){let y=m.range(n,null,null,a);m.min=y[0],m.max=y[1]}else m.min=fe,m.max=-fe}}if(Be>0){_.forEach((a,f)=>{if(s==1){let m=a.scale,y=V[m];
if(y==null)return;let v=l[m];if(f==0){let k=v.range(n,v.min,v.max,m);v.min=k[0],v.max=k[1],Pe=Mt(v.min,t[0]),Oe=Mt(v.max,t[0]),Oe-Pe>1&&(t[0][Pe]<v.min&&Pe++,t[0][Oe]>
v.max&&Oe--),a.min=kt[Pe],a.max=kt[Oe]}else a.show&&a.auto&&Xn(v,y,a,t[f],a.sorted);a.idxs[0]=Pe,a.idxs[1]=Oe}else if(f>0&&a.show&&a.auto){let[m,y]=a.facets,v=m.
scale,k=y.scale,[M,L]=t[f],D=l[v],G=l[k];D!=null&&Xn(D,V[v],m,M,m.sorted),G!=null&&Xn(G,V[k],y,L,y.sorted),a.min=y.min,a.max=y.max}});for(let a in l){let f=l[a],
m=V[a];if(f.from==null&&(m==null||m.min==null)){let y=f.range(n,f.min==fe?null:f.min,f.max==-fe?null:f.max,a);f.min=y[0],f.max=y[1]}}}for(let a in l){let f=l[a];
if(f.from!=null){let m=l[f.from];if(m.min==null)f.min=f.max=null;else{let y=f.range(n,m.min,m.max,a);f.min=y[0],f.max=y[1]}}}let i={},r=!1;for(let a in l){let f=l[a],
m=x[a];if(m.min!=f.min||m.max!=f.max){m.min=f.min,m.max=f.max;let y=m.distr;m._min=y==3?Bt(m.min):y==4?vo(m.min,m.asinh):y==100?m.fwd(m.min):m.min,m._max=y==3?Bt(
m.max):y==4?vo(m.max,m.asinh):y==100?m.fwd(m.max):m.max,i[a]=r=!0}}if(r){_.forEach((a,f)=>{s==2?f>0&&i.y&&(a._paths=null):i[a.scale]&&(a._paths=null)});for(let a in i)
wl=!0,ze("setScale",a);Ue&&R.left>=0&&(tl=ht=!0)}for(let a in V)V[a]=null}function Ur(l){let i=Ao(Pe-1,0,Be-1),r=Ao(Oe+1,0,Be-1);for(;l[i]==null&&i>0;)i--;for(;l[r]==
null&&r<Be-1;)r++;return[i,r]}function Yr(){if(Be>0){let l=_.some(i=>i._focus)&&et!=Dt.alpha;l&&(g.globalAlpha=et=Dt.alpha),_.forEach((i,r)=>{if(r>0&&i.show&&(ai(
r,!1),ai(r,!0),i._paths==null)){let a=et;et!=i.alpha&&(g.globalAlpha=et=i.alpha);let f=s==2?[0,t[r][0].length-1]:Ur(t[r]);i._paths=i.paths(n,r,f[0],f[1]),et!=a&&
(g.globalAlpha=et=a)}}),_.forEach((i,r)=>{if(r>0&&i.show){let a=et;et!=i.alpha&&(g.globalAlpha=et=i.alpha),i._paths!=null&&ui(r,!1);{let f=i._paths!=null?i._paths.
gaps:null,m=i.points.show(n,r,Pe,Oe,f),y=i.points.filter(n,r,m,f);(m||y)&&(i.points._paths=i.points.paths(n,r,Pe,Oe,y),ui(r,!0))}et!=a&&(g.globalAlpha=et=a),ze(
"drawSeries",r)}}),l&&(g.globalAlpha=et=1)}}function ai(l,i){let r=i?_[l].points:_[l];r._stroke=r.stroke(n,l),r._fill=r.fill(n,l)}function ui(l,i){let r=i?_[l].
points:_[l],{stroke:a,fill:f,clip:m,flags:y,_stroke:v=r._stroke,_fill:k=r._fill,_width:M=r.width}=r._paths;M=pe(M*se,3);let L=null,D=M%2/2;i&&k==null&&(k=M>0?"#\
fff":v);let G=r.pxAlign==1&&D>0;if(G&&g.translate(D,D),!i){let ie=ot-M/2,ne=dt-M/2,Q=Xe+M,W=vt+M;L=new Path2D,L.rect(ie,ne,Q,W)}i?eo(v,M,r.dash,r.cap,k,a,f,y,m):
jr(l,v,M,r.dash,r.cap,k,a,f,y,L,m),G&&g.translate(-D,-D)}function jr(l,i,r,a,f,m,y,v,k,M,L){let D=!1;k!=0&&q.forEach((G,ie)=>{if(G.series[0]==l){let ne=_[G.series[1]],
Q=t[G.series[1]],W=(ne._paths||rn).band;qt(W)&&(W=G.dir==1?W[0]:W[1]);let H,ge=null;ne.show&&W&&Ba(Q,Pe,Oe)?(ge=G.fill(n,ie)||m,H=ne._paths.clip):W=null,eo(i,r,
a,f,ge,y,v,k,M,L,H,W),D=!0}}),D||eo(i,r,a,f,m,y,v,k,M,L)}let ci=Fl|No;function eo(l,i,r,a,f,m,y,v,k,M,L,D){ii(l,i,r,a,f),(k||M||D)&&(g.save(),k&&g.clip(k),M&&g.
clip(M)),D?(v&ci)==ci?(g.clip(D),L&&g.clip(L),mn(f,y),hn(l,m,i)):v&No?(mn(f,y),g.clip(D),hn(l,m,i)):v&Fl&&(g.save(),g.clip(D),L&&g.clip(L),mn(f,y),g.restore(),hn(
l,m,i)):(mn(f,y),hn(l,m,i)),(k||M||D)&&g.restore()}function hn(l,i,r){r>0&&(i instanceof Map?i.forEach((a,f)=>{g.strokeStyle=dn=f,g.stroke(a)}):i!=null&&l&&g.stroke(
i))}function mn(l,i){i instanceof Map?i.forEach((r,a)=>{g.fillStyle=kl=a,g.fill(r)}):i!=null&&l&&g.fill(i)}function Kr(l,i,r,a){let f=F[l],m;if(a<=0)m=[0,0];else{
let y=f._space=f.space(n,l,i,r,a),v=f._incrs=f.incrs(n,l,i,r,a,y);m=rc(i,r,v,a,y)}return f._found=m}function to(l,i,r,a,f,m,y,v,k,M){let L=y%2/2;P==1&&g.translate(
L,L),ii(v,y,k,M,v),g.beginPath();let D,G,ie,ne,Q=f+(a==0||a==3?-m:m);r==0?(G=f,ne=Q):(D=f,ie=Q);for(let W=0;W<l.length;W++)i[W]!=null&&(r==0?D=ie=l[W]:G=ne=l[W],
g.moveTo(D,G),g.lineTo(ie,ne));g.stroke(),P==1&&g.translate(-L,-L)}function qr(l){let i=!0;return F.forEach((r,a)=>{if(!r.show)return;let f=x[r.scale];if(f.min==
null){r._show&&(i=!1,r._show=!1,Tl(!1));return}else r._show||(i=!1,r._show=!0,Tl(!1));let m=r.side,y=m%2,{min:v,max:k}=f,[M,L]=Kr(a,v,k,y==0?j:A);if(L==0)return;
let D=f.distr==2,G=r._splits=r.splits(n,a,v,k,M,L,D),ie=f.distr==2?G.map(H=>kt[H]):G,ne=f.distr==2?kt[G[1]]-kt[G[0]]:M,Q=r._values=r.values(n,r.filter(n,ie,a,L,
ne),a,L,ne);r._rotate=m==2?r.rotate(n,Q,a,L):0;let W=r._size;r._size=St(r.size(n,Q,a,l)),W!=null&&r._size!=W&&(i=!1)}),i}function Jr(l){let i=!0;return ni.forEach(
(r,a)=>{let f=r(n,a,nl,l);f!=It[a]&&(i=!1),It[a]=f}),i}function Zr(){for(let l=0;l<F.length;l++){let i=F[l];if(!i.show||!i._show)continue;let r=i.side,a=r%2,f,m,
y=i.stroke(n,l),v=r==0||r==3?-1:1,[k,M]=i._found;if(i.label!=null){let Ke=i.labelGap*v,rt=De((i._lpos+Ke)*se);si(i.labelFont[0],y,"center",r==2?"top":Ii),g.save(),
a==1?(f=m=0,g.translate(rt,De(dt+vt/2)),g.rotate((r==3?-En:En)/2)):(f=De(ot+Xe/2),m=rt);let sl=Ns(i.label)?i.label(n,l,k,M):i.label;g.fillText(sl,f,m),g.restore()}
if(M==0)continue;let L=x[i.scale],D=a==0?Xe:vt,G=a==0?ot:dt,ie=i._splits,ne=L.distr==2?ie.map(Ke=>kt[Ke]):ie,Q=L.distr==2?kt[ie[1]]-kt[ie[0]]:k,W=i.ticks,H=i.border,
ge=W.show?W.size:0,Te=De(ge*se),Ve=De((i.alignTo==2?i._size-ge-i.gap:i.gap)*se),ce=i._rotate*-En/180,_e=B(i._pos*se),it=(Te+Ve)*v,je=_e+it;m=a==0?je:0,f=a==1?je:
0;let gt=i.font[0],Tt=i.align==1?Pl:i.align==2?bo:ce>0?Pl:ce<0?bo:a==0?"center":r==3?bo:Pl,Ot=ce||a==1?"middle":r==2?"top":Ii;si(gt,y,Tt,Ot);let st=i.font[1]*i.
lineGap,wt=ie.map(Ke=>B(d(Ke,L,D,G))),_t=i._values;for(let Ke=0;Ke<_t.length;Ke++){let rt=_t[Ke];if(rt!=null){a==0?f=wt[Ke]:m=wt[Ke],rt=""+rt;let sl=rt.indexOf(
`
`)==-1?[rt]:rt.split(/\n/gm);for(let qe=0;qe<sl.length;qe++){let Ai=sl[qe];ce?(g.save(),g.translate(f,m+qe*st),g.rotate(ce),g.fillText(Ai,0,0),g.restore()):g.fillText(
Ai,f,m+qe*st)}}}W.show&&to(wt,W.filter(n,ne,l,M,Q),a,r,_e,Te,pe(W.width*se,3),W.stroke(n,l),W.dash,W.cap);let Rt=i.grid;Rt.show&&to(wt,Rt.filter(n,ne,l,M,Q),a,a==
0?2:1,a==0?dt:ot,a==0?vt:Xe,pe(Rt.width*se,3),Rt.stroke(n,l),Rt.dash,Rt.cap),H.show&&to([_e],[1],a==0?1:0,a==0?1:2,a==1?dt:ot,a==1?vt:Xe,pe(H.width*se,3),H.stroke(
n,l),H.dash,H.cap)}ze("drawAxes")}function Tl(l){_.forEach((i,r)=>{r>0&&(i._paths=null,l&&(s==1?(i.min=null,i.max=null):i.facets.forEach(a=>{a.min=null,a.max=null})))})}
let gn=!1,lo=!1,jl=[];function Qr(){lo=!1;for(let l=0;l<jl.length;l++)ze(...jl[l]);jl.length=0}function _l(){gn||(eu(fi),gn=!0)}function Xr(l,i=!1){gn=!0,lo=i,l(
n),fi(),i&&jl.length>0&&queueMicrotask(Qr)}n.batch=Xr;function fi(){if(In&&(Gr(),In=!1),wl&&(zr(),wl=!1),cn){if(we(T,Pl,de),we(T,"top",Ae),we(T,ln,j),we(T,nn,A),
we(C,Pl,de),we(C,"top",Ae),we(C,ln,j),we(C,nn,A),we(b,ln,Vt),we(b,nn,Qt),S.width=De(Vt*se),S.height=De(Qt*se),F.forEach(({_el:l,_show:i,_size:r,_pos:a,side:f})=>{
if(l!=null)if(i){let m=f===3||f===0?r:0,y=f%2==1;we(l,y?"left":"top",a-m),we(l,y?"width":"height",r),we(l,y?"top":"left",y?Ae:de),we(l,y?"height":"width",y?A:j),
Mo(l,ul)}else ut(l,ul)}),dn=kl=Yn=Kn=qn=Jn=Zn=Qn=jn=null,et=1,Jl(!0),de!=gl||Ae!=Xt||j!=Ct||A!=el){Tl(!1);let l=j/Ct,i=A/el;if(Ue&&!tl&&R.left>=0){R.left*=l,R.top*=
i,xl&&Ht(xl,De(R.left),0,j,A),El&&Ht(El,0,De(R.top),j,A);for(let r=0;r<mt.length;r++){let a=mt[r];a!=null&&(yl[r]*=l,vl[r]*=i,Ht(a,St(yl[r]),St(vl[r]),j,A))}}if(me.
show&&!fn&&me.left>=0&&me.width>0){me.left*=l,me.width*=l,me.top*=i,me.height*=i;for(let r in ao)we(Al,r,me[r])}gl=de,Xt=Ae,Ct=j,el=A}ze("setSize"),cn=!1}Vt>0&&
Qt>0&&(g.clearRect(0,0,S.width,S.height),ze("drawClear"),Y.forEach(l=>l()),ze("draw")),me.show&&fn&&(wn(me),fn=!1),Ue&&tl&&(il(null,!0,!1),tl=!1),Z.show&&Z.live&&
ht&&(so(),ht=!1),h||(h=!0,n.status=1,ze("ready")),Yl=!1,gn=!1}n.redraw=(l,i)=>{wl=i||!1,l!==!1?Ut(N,E.min,E.max):_l()};function no(l,i){let r=x[l];if(r.from==null){
if(Be==0){let a=r.range(n,i.min,i.max,l);i.min=a[0],i.max=a[1]}if(i.min>i.max){let a=i.min;i.min=i.max,i.max=a}if(Be>1&&i.min!=null&&i.max!=null&&i.max-i.min<1e-16)
return;l==N&&r.distr==2&&Be>0&&(i.min=Mt(i.min,t[0]),i.max=Mt(i.max,t[0]),i.min==i.max&&i.max++),V[l]=i,In=!0,_l()}}n.setScale=no;let oo,io,xl,El,pi,di,Ml,Ll,hi,
mi,he,ye,Gt=!1,We=R.drag,Re=We.x,He=We.y;Ue&&(R.x&&(oo=bt(_a,C)),R.y&&(io=bt(xa,C)),E.ori==0?(xl=oo,El=io):(xl=io,El=oo),he=R.left,ye=R.top);let me=n.select=Ee(
{show:!0,over:!0,left:0,width:0,top:0,height:0},e.select),Al=me.show?bt(Ta,me.over?C:T):null;function wn(l,i){if(me.show){for(let r in l)me[r]=l[r],r in ao&&we(
Al,r,l[r]);i!==!1&&ze("setSelect")}}n.setSelect=wn;function ea(l){if(_[l].show)Le&&Mo(ve[l],ul);else if(Le&&ut(ve[l],ul),Ue){let r=Sl?mt[0]:mt[l];r!=null&&Ht(r,
-10,-10,j,A)}}function Ut(l,i,r){no(l,{min:i,max:r})}function Nt(l,i,r,a){i.focus!=null&&ia(l),i.show!=null&&_.forEach((f,m)=>{m>0&&(l==m||l==null)&&(f.show=i.show,
ea(m),s==2?(Ut(f.facets[0].scale,null,null),Ut(f.facets[1].scale,null,null)):Ut(f.scale,null,null),_l())}),r!==!1&&ze("setSeries",l,i),a&&Zl("setSeries",n,l,i)}
n.setSeries=Nt;function ta(l,i){Ee(q[l],i)}function la(l,i){l.fill=ee(l.fill||null),l.dir=oe(l.dir,-1),i=i??q.length,q.splice(i,0,l)}function na(l){l==null?q.length=
0:q.splice(l,1)}n.addBand=la,n.setBand=ta,n.delBand=na;function oa(l,i){_[l].alpha=i,Ue&&mt[l]!=null&&(mt[l].style.opacity=i),Le&&ve[l]&&(ve[l].style.opacity=i)}
let Ft,Yt,ol,Cl={focus:!0};function ia(l){if(l!=ol){let i=l==null,r=Dt.alpha!=1;_.forEach((a,f)=>{if(s==1||f>0){let m=i||f==0||f==l;a._focus=i?null:m,r&&oa(f,m?
1:Dt.alpha)}}),ol=l,r&&_l()}}Le&&bl&&Ye(ji,re,l=>{R._lock||(ll(l),ol!=null&&Nt(null,Cl,!0,xe.setSeries))});function Pt(l,i,r){let a=x[i];r&&(l=l/se-(a.ori==1?Ae:
de));let f=j;a.ori==1&&(f=A,l=f-l),a.dir==-1&&(l=f-l);let m=a._min,y=a._max,v=l/f,k=m+(y-m)*v,M=a.distr;return M==3?Hl(10,k):M==4?$a(k,a.asinh):M==100?a.bwd(k):
k}function sa(l,i){let r=Pt(l,N,i);return Mt(r,t[0],Pe,Oe)}n.valToIdx=l=>Mt(l,t[0]),n.posToIdx=sa,n.posToVal=Pt,n.valToPos=(l,i,r)=>x[i].ori==0?u(l,x[i],r?Xe:j,
r?ot:0):c(l,x[i],r?vt:A,r?dt:0),n.setCursor=(l,i,r)=>{he=l.left,ye=l.top,il(null,i,r)};function gi(l,i){we(Al,Pl,me.left=l),we(Al,ln,me.width=i)}function wi(l,i){
we(Al,"top",me.top=l),we(Al,nn,me.height=i)}let Kl=E.ori==0?gi:wi,ql=E.ori==1?gi:wi;function ra(){if(Le&&Z.live)for(let l=s==2?1:0;l<_.length;l++){if(l==0&&pt)continue;
let i=Z.values[l],r=0;for(let a in i)At[l][r++].firstChild.nodeValue=i[a]}}function so(l,i){if(l!=null&&(l.idxs?l.idxs.forEach((r,a)=>{ue[a]=r}):Ya(l.idx)||ue.fill(
l.idx),Z.idx=ue[0]),Le&&Z.live){for(let r=0;r<_.length;r++)(r>0||s==1&&!pt)&&aa(r,ue[r]);ra()}ht=!1,i!==!1&&ze("setLegend")}n.setLegend=so;function aa(l,i){let r=_[l],
a=l==0&&K==2?kt:t[l],f;pt?f=r.values(n,l,i)??$t:(f=r.value(n,i==null?null:a[i],l,i),f=f==null?$t:{_:f}),Z.values[l]=f}function il(l,i,r){hi=he,mi=ye,[he,ye]=R.move(
n,he,ye),R.left=he,R.top=ye,Ue&&(xl&&Ht(xl,De(he),0,j,A),El&&Ht(El,0,De(ye),j,A));let a,f=Pe>Oe;Ft=fe,Yt=null;let m=E.ori==0?j:A,y=E.ori==1?j:A;if(he<0||Be==0||
f){a=R.idx=null;for(let v=0;v<_.length;v++){let k=mt[v];k!=null&&Ht(k,-10,-10,j,A)}bl&&Nt(null,Cl,!0,l==null&&xe.setSeries),Z.live&&(ue.fill(a),ht=!0)}else{let v,
k,M;s==1&&(v=E.ori==0?he:ye,k=Pt(v,N),a=R.idx=Mt(k,t[0],Pe,Oe),M=O(t[0][a],E,m,0));let L=-10,D=-10,G=0,ie=0,ne=!0,Q="",W="";for(let H=s==2?1:0;H<_.length;H++){let ge=_[H],
Te=ue[H],Ve=Te==null?null:s==1?t[H][Te]:t[H][1][Te],ce=R.dataIdx(n,H,a,k),_e=ce==null?null:s==1?t[H][ce]:t[H][1][ce];if(ht=ht||_e!=Ve||ce!=Te,ue[H]=ce,H>0&&ge.show){
let it=ce==null?-10:ce==a?M:O(s==1?t[0][ce]:t[H][0][ce],E,m,0),je=_e==null?-10:I(_e,s==1?x[ge.scale]:x[ge.facets[1].scale],y,0);if(bl&&_e!=null){let gt=E.ori==1?
he:ye,Tt=Ne(Dt.dist(n,H,ce,je,gt));if(Tt<Ft){let Ot=Dt.bias;if(Ot!=0){let st=Pt(gt,ge.scale),wt=_e>=0?1:-1,_t=st>=0?1:-1;_t==wt&&(_t==1?Ot==1?_e>=st:_e<=st:Ot==
1?_e<=st:_e>=st)&&(Ft=Tt,Yt=H)}else Ft=Tt,Yt=H}}if(ht||Sl){let gt,Tt;E.ori==0?(gt=it,Tt=je):(gt=je,Tt=it);let Ot,st,wt,_t,Rt,Ke,rt=!0,sl=Ie.bbox;if(sl!=null){rt=
!1;let qe=sl(n,H);wt=qe.left,_t=qe.top,Ot=qe.width,st=qe.height}else wt=gt,_t=Tt,Ot=st=Ie.size(n,H);if(Ke=Ie.fill(n,H),Rt=Ie.stroke(n,H),Sl)H==Yt&&Ft<=Dt.prox&&
(L=wt,D=_t,G=Ot,ie=st,ne=rt,Q=Ke,W=Rt);else{let qe=mt[H];qe!=null&&(yl[H]=wt,vl[H]=_t,es(qe,Ot,st,rt),Qi(qe,Ke,Rt),Ht(qe,St(wt),St(_t),j,A))}}}}if(Sl){let H=Dt.
prox,ge=ol==null?Ft<=H:Ft>H||Yt!=ol;if(ht||ge){let Te=mt[0];Te!=null&&(yl[0]=L,vl[0]=D,es(Te,G,ie,ne),Qi(Te,Q,W),Ht(Te,St(L),St(D),j,A))}}}if(me.show&&Gt)if(l!=
null){let[v,k]=xe.scales,[M,L]=xe.match,[D,G]=l.cursor.sync.scales,ie=l.cursor.drag;if(Re=ie._x,He=ie._y,Re||He){let{left:ne,top:Q,width:W,height:H}=l.select,ge=l.
scales[D].ori,Te=l.posToVal,Ve,ce,_e,it,je,gt=v!=null&&M(v,D),Tt=k!=null&&L(k,G);gt&&Re?(ge==0?(Ve=ne,ce=W):(Ve=Q,ce=H),_e=x[v],it=O(Te(Ve,D),_e,m,0),je=O(Te(Ve+
ce,D),_e,m,0),Kl(Lt(it,je),Ne(je-it))):Kl(0,m),Tt&&He?(ge==1?(Ve=ne,ce=W):(Ve=Q,ce=H),_e=x[k],it=I(Te(Ve,G),_e,y,0),je=I(Te(Ve+ce,G),_e,y,0),ql(Lt(it,je),Ne(je-
it))):ql(0,y)}else uo()}else{let v=Ne(hi-pi),k=Ne(mi-di);if(E.ori==1){let G=v;v=k,k=G}Re=We.x&&v>=We.dist,He=We.y&&k>=We.dist;let M=We.uni;M!=null?Re&&He&&(Re=v>=
M,He=k>=M,!Re&&!He&&(k>v?He=!0:Re=!0)):We.x&&We.y&&(Re||He)&&(Re=He=!0);let L,D;Re&&(E.ori==0?(L=Ml,D=he):(L=Ll,D=ye),Kl(Lt(L,D),Ne(D-L)),He||ql(0,y)),He&&(E.ori==
1?(L=Ml,D=he):(L=Ll,D=ye),ql(Lt(L,D),Ne(D-L)),Re||Kl(0,m)),!Re&&!He&&(Kl(0,0),ql(0,0))}if(We._x=Re,We._y=He,l==null){if(r){if(Li!=null){let[v,k]=xe.scales;xe.values[0]=
v!=null?Pt(E.ori==0?he:ye,v):null,xe.values[1]=k!=null?Pt(E.ori==1?he:ye,k):null}Zl(So,n,he,ye,j,A,a)}if(bl){let v=r&&xe.setSeries,k=Dt.prox;ol==null?Ft<=k&&Nt(
Yt,Cl,!0,v):Ft>k?Nt(null,Cl,!0,v):Yt!=ol&&Nt(Yt,Cl,!0,v)}}ht&&(Z.idx=a,so()),i!==!1&&ze("setCursor")}let jt=null;Object.defineProperty(n,"rect",{get(){return jt==
null&&Jl(!1),jt}});function Jl(l=!1){l?jt=null:(jt=C.getBoundingClientRect(),ze("syncRect",jt))}function bi(l,i,r,a,f,m,y){R._lock||Gt&&l!=null&&l.movementX==0&&
l.movementY==0||(ro(l,i,r,a,f,m,y,!1,l!=null),l!=null?il(null,!0,!0):il(i,!0,!1))}function ro(l,i,r,a,f,m,y,v,k){if(jt==null&&Jl(!1),ll(l),l!=null)r=l.clientX-jt.
left,a=l.clientY-jt.top;else{if(r<0||a<0){he=-10,ye=-10;return}let[M,L]=xe.scales,D=i.cursor.sync,[G,ie]=D.values,[ne,Q]=D.scales,[W,H]=xe.match,ge=i.axes[0].side%
2==1,Te=E.ori==0?j:A,Ve=E.ori==1?j:A,ce=ge?m:f,_e=ge?f:m,it=ge?a:r,je=ge?r:a;if(ne!=null?r=W(M,ne)?d(G,x[M],Te,0):-10:r=Te*(it/ce),Q!=null?a=H(L,Q)?d(ie,x[L],Ve,
0):-10:a=Ve*(je/_e),E.ori==1){let gt=r;r=a,a=gt}}k&&(i==null||i.cursor.event.type==So)&&((r<=1||r>=j-1)&&(r=rl(r,j)),(a<=1||a>=A-1)&&(a=rl(a,A))),v?(pi=r,di=a,[
Ml,Ll]=R.move(n,r,a)):(he=r,ye=a)}let ao={width:0,height:0,left:0,top:0};function uo(){wn(ao,!1)}let Si,yi,vi,ki;function Ti(l,i,r,a,f,m,y){Gt=!0,Re=He=We._x=We.
_y=!1,ro(l,i,r,a,f,m,y,!0,!1),l!=null&&(Ye(yo,xo,_i,!1),Zl(Ui,n,Ml,Ll,j,A,null));let{left:v,top:k,width:M,height:L}=me;Si=v,yi=k,vi=M,ki=L}function _i(l,i,r,a,f,m,y){
Gt=We._x=We._y=!1,ro(l,i,r,a,f,m,y,!1,!0);let{left:v,top:k,width:M,height:L}=me,D=M>0||L>0,G=Si!=v||yi!=k||vi!=M||ki!=L;if(D&&G&&wn(me),We.setScale&&D&&G){let ie=v,
ne=M,Q=k,W=L;if(E.ori==1&&(ie=k,ne=L,Q=v,W=M),Re&&Ut(N,Pt(ie,N),Pt(ie+ne,N)),He)for(let H in x){let ge=x[H];H!=N&&ge.from==null&&ge.min!=fe&&Ut(H,Pt(Q+W,H),Pt(Q,
H))}uo()}else R.lock&&(R._lock=!R._lock,il(i,!0,l!=null));l!=null&&(ml(yo,xo),Zl(yo,n,he,ye,j,A,null))}function ua(l,i,r,a,f,m,y){if(R._lock)return;ll(l);let v=Gt;
if(Gt){let k=!0,M=!0,L=10,D,G;E.ori==0?(D=Re,G=He):(D=He,G=Re),D&&G&&(k=he<=L||he>=j-L,M=ye<=L||ye>=A-L),D&&k&&(he=he<Ml?0:j),G&&M&&(ye=ye<Ll?0:A),il(null,!0,!0),
Gt=!1}he=-10,ye=-10,ue.fill(null),il(null,!0,!0),v&&(Gt=v)}function xi(l,i,r,a,f,m,y){R._lock||(ll(l),Un(),uo(),l!=null&&Zl(Ki,n,he,ye,j,A,null))}function Ei(){
F.forEach(ac),Gn(n.width,n.height,!0)}cl(Mn,Rl,Ei);let Dl={};Dl.mousedown=Ti,Dl.mousemove=bi,Dl.mouseup=_i,Dl.dblclick=xi,Dl.setSeries=(l,i,r,a)=>{let f=xe.match[2];
r=f(n,i,r),r!=-1&&Nt(r,a,!0,!1)},Ue&&(Ye(Ui,C,Ti),Ye(So,C,bi),Ye(Yi,C,l=>{ll(l),Jl(!1)}),Ye(ji,C,ua),Ye(Ki,C,xi),Po.add(n),n.syncRect=Jl);let bn=n.hooks=e.hooks||
{};function ze(l,i,r){lo?jl.push([l,i,r]):l in bn&&bn[l].forEach(a=>{a.call(null,n,i,r)})}(e.plugins||[]).forEach(l=>{for(let i in l.hooks)bn[i]=(bn[i]||[]).concat(
l.hooks[i])});let Mi=(l,i,r)=>r,xe=Ee({key:null,setSeries:!1,filters:{pub:is,sub:is},scales:[N,_[1]?_[1].scale:null],match:[ss,ss,Mi],values:[null,null]},R.sync);
xe.match.length==2&&xe.match.push(Mi),R.sync=xe;let Li=xe.key,co=lr(Li);function Zl(l,i,r,a,f,m,y){xe.filters.pub(l,i,r,a,f,m,y)&&co.pub(l,i,r,a,f,m,y)}co.sub(n);
function ca(l,i,r,a,f,m,y){xe.filters.sub(l,i,r,a,f,m,y)&&Dl[l](null,i,r,a,f,m,y)}n.pub=ca;function fa(){co.unsub(n),Po.delete(n),Zt.clear(),Lo(Mn,Rl,Ei),p.remove(),
re?.remove(),ze("destroy")}n.destroy=fa;function fo(){ze("init",e,t),oi(t||e.data,!1),V[N]?no(N,V[N]):Un(),fn=me.show&&(me.width>0||me.height>0),tl=ht=!0,Gn(e.width,
e.height)}return _.forEach(li),F.forEach(Ir),o?o instanceof HTMLElement?(o.appendChild(p),fo()):o(n,fo):fo(),n}Fe.assign=Ee;Fe.fmtNum=Bo;Fe.rangeNum=Ln;Fe.rangeLog=
Dn;Fe.rangeAsinh=Vo;Fe.orient=pl;Fe.pxRatio=se;Fe.join=Xa;Fe.fmtDate=$o,Fe.tzDate=cu;Fe.sync=lr;{Fe.addGap=Yu,Fe.clipGaps=On;let e=Fe.paths={points:ar};e.linear=
cr,e.stepped=qu,e.bars=Ju,e.spline=Qu}var hr=200,uc=5,cc=864e5,fc={allowed:"Allowed",observed:"Would be refused",refused:"Refused"},pc={agent:e=>ho(e.agentId),tool:e=>mo(e.tool),reason:e=>e.reason&&
Ce(e.reason)};function dc(e,t,o){let n=new Map(e.periods.map(({at:p,counts:S})=>[p,S])),s=(p,S,g)=>({label:p,colour:S,values:t.map(b=>ke(n.get(b)?.filter(g)??[]))});
if(o==="outcome")return Object.entries(fc).map(([p,S])=>s(S,p,g=>g.outcome===p));let u=pc[o],d=[...Map.groupBy(e.totals,u)].toSorted(([,p],[,S])=>ke(S)-ke(p)).flatMap(
([p])=>p??[]).slice(0,uc).toSorted((p,S)=>p.localeCompare(S)),h=p=>p!==null&&!d.includes(p);return[...d.map((p,S)=>s(p,`series-${S+1}`,g=>u(g)===p)),s("The rest",
"series-rest",p=>h(u(p)))]}function qo(e){return()=>getComputedStyle(document.documentElement).getPropertyValue(`--${e}`)}var Vn=class{#l=at("chart");#e;#t=[];#n=[];#o=0;constructor(){
new ResizeObserver(()=>this.#e?.setSize({width:this.#l.clientWidth,height:hr})).observe(this.#l),matchMedia("(prefers-color-scheme: dark)").addEventListener("ch\
ange",()=>this.#e?.redraw(!1,!0)),this.#l.addEventListener("keydown",t=>this.#r(t)),this.#l.addEventListener("blur",()=>this.#e?.setCursor({left:-10,top:-10}))}draw(t,o){
let{from:n,to:s,stepMs:u}=t,c=()=>this.#n.map(g=>g.colour).join(),d=c();this.#o=u,this.#t=Array.from({length:(s-n)/u},(g,b)=>n+b*u),this.#n=dc(t,this.#t,o).filter(
g=>g.values.some(Boolean));let h=this.#t.map(()=>0),p=this.#n.map(({values:g})=>h=h.map((b,T)=>b+g[T])).toReversed(),S=[this.#t,...p];this.#e&&c()===d?this.#e.setData(
S):(this.#e?.destroy(),this.#e=new Fe(this.#s(),S,this.#l)),this.#i()}#s(){let t={stroke:qo("muted"),font:"12px system-ui, sans-serif",ticks:{show:!1}},o=Fe.paths.
bars({size:[.74,48]}),n=Array.from({length:12},(s,u)=>[1,2,5].map(c=>c*10**u)).flat();return{width:this.#l.clientWidth,height:hr,ms:1,padding:[10,14,0,0],legend:{
show:!1},cursor:{y:!1,points:{show:!1},drag:{x:!1,y:!1}},scales:{x:{range:(s,u,c)=>[u-this.#o/2,c+this.#o/2]},y:{range:(s,u,c)=>[0,Math.max(c,4)*1.05]}},axes:[{
...t,size:32,gap:8,space:80,grid:{show:!1},values:(s,u,c,d,h)=>u.map(h>=cc?wo:Xl)},{...t,size:48,space:28,incrs:n,grid:{stroke:qo("line"),width:1},values:(s,u)=>u.
map(lt)}],series:[{},...this.#n.toReversed().map(s=>({paths:o,fill:qo(s.colour),width:0,points:{show:!1}}))],hooks:{setCursor:[()=>this.#i()]}}}#i(){let t=this.#e?.
cursor.idx??-1,o=this.#t[t],n=this.#o===6e4?"minute":"hour";Ge("legend",w("span.note",{},o===void 0?`Calls per ${n}`:`${wo(o)}, ${Xl(o)}`),this.#n.map(({label:s,
colour:u,values:c})=>w("span.key",{"data-colour":u},w("bdi",{},s),o!==void 0&&w("b",{},lt(c[t])))))}#r(t){let o={ArrowLeft:-1,ArrowRight:1}[t.key];if(!o||!this.#e)
return;t.preventDefault();let n=this.#t.length-1,s=Math.min(n,Math.max(0,(this.#e.cursor.idx??n+1)+o));this.#e.setCursor({left:this.#e.valToPos(this.#t[s],"x"),
top:1})}};function Fn(e,t,o,n){return w("div",{"data-tone":e},w("dt",{},t),w("dd",{},w("b",{},o),w("span.note",{},n)))}function mr({traffic:e,trafficError:t,gate:o}){if(!e)
return $e("The counts cannot be read",Ce(t??"")," Blocks still work.");let{totals:n}=e;if(n.length===0)return $e("No calls in this period","A call appears withi\
n seconds. Try ",w("code",{},`webmcp-gate tools ${o}/mcp --key agent.key`),".");let{allowed:s=[],refused:u=[],observed:c=[]}=Object.groupBy(n,S=>S.outcome),d=new Set(
s.map(S=>S.agentId).filter(xt)),h=S=>`${(S/ke(n)).toLocaleString(void 0,{style:"percent",maximumFractionDigits:1})} of all calls`,p=[...s,...c];return w("dl.fig\
ures",{},Fn("allowed","Allowed",lt(ke(s)),`from ${Je(d.size,"agent")}`),Fn("refused","Refused",lt(ke(u)),h(ke(u))),c.length>0&&Fn("observed","Would be refused",
lt(ke(c)),h(ke(c))),p.length>0&&Fn("plain","Mean latency",vn(p),`slowest ${go(Math.max(...p.map(S=>S.maxMs)))}`))}var gr=8,wr=20,br=100;function Sr(e,t){return[...e].toSorted(([,n],[,s])=>ke(s)-ke(n)).slice(0,t).map(([n])=>n).toSorted((n,s)=>Number(xt(s))-Number(xt(n))||(s===
null?-1:n?.localeCompare(s)??1))}function Jo(e,t,o=!1){let n=t.some(({agentId:d,tool:h})=>d===e.agentId&&h===e.tool),s=n?"Unblock":"Block",u=`${s} ${yn(e)}`,c={
...en(n?"unblock":"block",e),"aria-label":u,title:u};return o?w("button.toggle.compact",c):w("button.toggle",c,s)}function hc({tool:e},t,o,n){return t.length===
0?o.length>0?"observed":"refused":e===null?"plain":String(Math.min(3,Math.ceil(3*Math.sqrt(ke(t)/n))))}function mc(e,t,o,n){let s={"data-key":JSON.stringify(e.tool)};
if(t.length===0)return w("td.none",s,"\u2013");let{allowed:u=[],refused:c=[],observed:d=[]}=Object.groupBy(t,S=>S.outcome),h=[...u,...d],p=o.some(({agentId:S,tool:g})=>[
null,e.agentId].includes(S)&&[null,e.tool].includes(g));return w("td",s,w("div.cell",{"data-heat":hc(e,u,d,n),"data-blocked":String(p)},w("div",{},w("div.cell-t\
ool",{},Ql(e.tool)),p&&w("span.refused",{},w("b",{},"Blocked")),u.length>0&&w("span.allowed",{},w("b",{},lt(ke(u)))," allowed"),d.length>0&&w("span.observed",{},
w("b",{},lt(ke(d)))," observed"),c.length>0&&w("span.refused",{},w("b",{},lt(ke(c)))," refused"),h.length>0&&w("span.note",{},vn(h))),xt(e.agentId)&&xt(e.tool)&&
Jo(e,o,!0)))}function yr(e,t,o){if(e.length===0)return $e("No agents yet","Each agent gets a row here, and each tool a column, with a button to block it.");let[
n,s]=[Map.groupBy(e,T=>T.agentId),Map.groupBy(e,T=>T.tool)],u=Sr(n,o?br:wr),c=Sr(s,o?br:gr),d=Math.max(...e.map(T=>T.tool===null?0:T.calls)),h=(T,C,P,B)=>w("th",
{scope:T,"data-key":JSON.stringify(C)},w("div.heading",{},P,B)),p=c.map(T=>h("col",T,Ql(T),xt(T)?Jo({agentId:null,tool:T},t):T===null&&w("span.note.no-tool",{},
"Lists, handshakes and the like"))),S=u.map(T=>{let C=Map.groupBy(n.get(T),P=>P.tool);return w("tr",{"data-key":JSON.stringify(T)},h("row",T,Sn(T),xt(T)&&Jo({agentId:T,
tool:null},t)),c.map(P=>mc({agentId:T,tool:P},C.get(P)??[],t,d)))}),g=n.size>wr||s.size>gr,b=`Show more of the ${Je(n.size,"agent")} and ${Je(s.size,"tool")}`;return[
w("div.scroller",{tabindex:"0",role:"group","aria-label":"Calls by agent and tool"},w("table",{},w("thead",{},w("tr",{},w("th.corner",{scope:"col"},"Agent"),p)),
w("tbody",{},S))),g&&w("button.more",{type:"button","data-action":"show-more"},o?"Show only the busiest":b)]}var vr=4,kr=3;function Tr({agentId:e,tool:t}){return[Sn(e),t!==null&&[" \u2192 ",Ql(t)]]}function gc(e,t){return w("li",{},w("div",{},Tr(e),w("span.note",{},Ce(
`${e.method} ${e.path} ${e.detail??""}`))),w("span.note",{},Nl(e.at,t)))}function _r(e,t,o){let n=Map.groupBy(e.totals.filter(u=>u.outcome===t),u=>u.reason??"");
if(n.size===0)return null;let s=[...n].toSorted(([,u],[,c])=>ke(c)-ke(u)).map(([u,c])=>{let d=e.refusals.filter(p=>p.outcome===t&&p.reason===u).toReversed(),h=c.
length-vr;return w("li",{"data-key":u},w("div.reason-head",{},w("h3",{},w("code",{},Ce(u))),w(`span.tag.${t}`,{},Je(ke(c),"call"))),w("p",{},Hi(e.remedies[u])),
w("ul.callers",{},c.slice(0,vr).map(p=>w("li",{},Tr(p)," ",w("b",{},lt(p.calls)))),h>0&&w("li",{},`and ${h} more`)),d.length>0&&w("details",{},w("summary",{},`L\
atest requests (${d.length})`),w("ul.rows",{},d.map(p=>gc(p,o)))))});return w("ul.entries",{},s)}function xr(e,{now:t}){return _r(e,"refused",t)??$e("Nobody was\
 refused","A refusal appears here with its reason and its remedy.")}function Er(e,{mode:t,now:o}){let n=t==="observe"?$e("Nothing would have been refused","The \
policy would have allowed every call that was let through in this period."):$e("Observe mode is off","To try a policy before it refuses anyone, set ",w("code",{},
'"mode": "observe"'),".");return _r(e,"observed",o)??n}function wc(e,t){let o=e.entry.signatureAgent??e.keyid??"",n=c=>JSON.stringify(c,null,1).replaceAll(/\n */g,
" "),u=`{ ${Object.entries(e.entry).map(([c,d])=>`"${c}": ${Ce(n(d))}`).join(`,
  `)} },`;return w("li",{"data-key":JSON.stringify([e.url,e.keyid,e.verified])},w("div.reason-head",{},w("h3",{},tt(o)),e.verified?w("span.tag.allowed",{},"Veri\
fied"):w("span.tag.observed",{},"Unverified")),w("span.note",{},Je(e.requests,"request"),e.requests>1?", the latest ":", ",Nl(e.at,t)),w("p",{},e.advice),w("div\
.snippet",{},w("code",{},u),w("button",{type:"button","data-action":"copy","data-text":u,"aria-label":`Copy the entry for ${Ce(o)}`},"Copy")))}function Mr({signers:e},{
now:t}){if(e.length===0)return $e("No strangers have knocked","A signer whom the directory does not list appears here, with the entry that lets it in.");let o=e.
toSorted((s,u)=>Number(u.verified)-Number(s.verified)||u.requests-s.requests).map(s=>wc(s,t)),n=o.slice(kr);return[w("ul.entries",{},o.slice(0,kr)),n.length>0&&
w("details",{},w("summary",{},Je(n.length,"more signer")),w("ul.entries",{},n))]}var Lr=6,bc={s:"second",m:"minute",h:"hour",d:"day"};function Sc(e){let[t,o]=[Number.parseInt(e),bc[e.at(-1)]??""];return t===1?o:Je(t,o)}function Bn(e){return w(
"span.amount",{},Ce(e))}function yc({agentId:e,spent:t,limit:o,left:n,per:s}){let[u,c]=[Number.parseFloat(t),Number.parseFloat(o)];return w("li",{},w("div",{},e===
null?w("span.unnamed",{},"Callers with no credential"):tt(e),w("span.note",{},Bn(t),` spent in the last ${Sc(s)}`,n===null&&", by all its users")),n===null?w("s\
pan",{}):w("progress",{value:String(c>0?u/c:1),"aria-hidden":"true"}),n===null?w("p.note",{},"Each user may spend ",Bn(o)):w("p",{},w("b",{},Bn(n))," left ",w("\
span.note",{},"of ",Bn(o))))}function Ar({spending:e=[],spendingError:t}){if(t!==void 0)return $e("Spending cannot be read",Ce(t));if(e.length===0)return $e("No\
thing has been spent","An agent that has a budget appears here with its first order.");let o=e.map(yc),n=o.slice(Lr);return[w("ul.rows.budgets",{},o.slice(0,Lr)),
n.length>0&&w("details",{},w("summary",{},Je(n.length,"more budget")),w("ul.rows.budgets",{},n))]}var vc=5e3,kc=1e4,Or=15,Tc=[["until it is undone",""],["15 minutes","900"],["1 hour","3600"],["1 day","86400"]],_c=new Vn,Me,Wn,Zo=!1,Cr=0,Dr,Nr;function Rr(e){
return document.querySelector(`input[name=${e}]:checked`).value}function Xo(){let e=Wn!==void 0;if(Ge("trouble",e&&w("p.trouble",{},w("strong",{},"No news from \
the gate."),Me&&` This page shows how things stood at ${Xl(Me.now)}.`," ",w("small",{},Ce(Wn)))),Ge("connection",Me&&[w("span.gate",{},new URL(Me.gate).host),w(
"span.note",{},"as ",tt(Me.operator))],e?w("span.tag.refused",{},"Offline"):w("span.tag.allowed",{},"Live")),Ge("state",Me?Fi(Me,e):Bi()),document.title=`${at("\
state-title").textContent} \xB7 webmcp-gate`,!Me)return;let{traffic:t}=Me,o=()=>$e("Not available","The counts cannot be read.");at("details").hidden=!1,at("plo\
t").hidden=!t?.totals.length,Ge("figures",mr(Me)),t?.totals.length&&_c.draw(t,Rr("split")),Ge("matrix",t?yr(t.totals,Me.blocks,Zo):o()),at("spending-card").hidden=
(Me.spending??Me.spendingError)===void 0,Ge("spending",Ar(Me)),Ge("refused",t?xr(t,Me):o()),Ge("observed",t?Er(t,Me):o()),Ge("signers",t?Mr(t,Me):o()),Ge("histo\
ry",Wi(Me)),xc(Me)}function xc({mode:e}){let[t,o]=[at("observed-card"),at(e==="observe"?"left":"right")];t.parentElement!==o&&o.insertBefore(t,e==="observe"?null:
o.firstChild)}function Ec({traffic:e}){let t=e?.periods[0];return t!==void 0&&e.to-t.at<=Or*6e4}async function Il(){clearTimeout(Dr);let e=++Cr,t=await Di(Number(
Rr("minutes"))).catch(o=>o);if(e===Cr){if(e===1&&!(t instanceof Error)&&Ec(t))return document.querySelector(`input[name=minutes][value="${Or}"]`).checked=!0,Il();
Dr=setTimeout(()=>document.hidden||void Il(),vc),t instanceof Error?Wn=t.message:[Me,Wn]=[t,void 0],Xo()}}function $n(e,t,o){clearTimeout(Nr),Ge("toast",w("div.\
toast",{"data-problem":String(e)},w("span",{},t),o,w("button",{type:"button","data-action":"dismiss"},"Close"))),e||(Nr=setTimeout(()=>Ge("toast"),kc))}async function Qo(e,t,o=""){
try{let{changed:n,warning:s}=await Ni(e,t,o?Number(o):void 0),u=e==="block"?"Blocked ":"Unblocked ",c=e==="block"&&w("button",en("unblock",t),"Undo");$n(s!==null,
[n?u:"There was no block on ",Kt(t),". ",Ce(s??"")],c)}catch(n){$n(!0,[`Could not ${e} `,Kt(t),". ",Ce(n.message)])}await Il(),document.activeElement===document.
body&&at("state-title").focus({preventScroll:!0})}function Pr(e){let t=at(e);t.querySelector("form").reset(),t.showModal()}var Mc={block:({dataset:e})=>Qo("bloc\
k",JSON.parse(e.scope),at("lasts").value),unblock:({dataset:e})=>Qo("unblock",JSON.parse(e.scope)),"ask-all":()=>Pr("ask-all"),"ask-name":()=>Pr("ask-name"),cancel:e=>e.
closest("dialog").close(),dismiss:()=>Ge("toast"),copy:({dataset:e})=>navigator.clipboard.writeText(e.text).then(()=>$n(!1,"Copied. Paste it into the policy's d\
irectory, and deploy."),()=>$n(!0,"The browser did not allow copying. Select the entry, and copy it by hand.")),"show-more":()=>{Zo=!Zo,Xo()}};document.addEventListener(
"click",e=>{let t=e.target.closest("[data-action]");t&&e.detail<=1&&Mc[t.dataset.action](t)});document.addEventListener("submit",e=>{let t=e.target,o=u=>new FormData(
t).get(u)?.trim()||null,n={agentId:o("agentId"),tool:o("tool")},s=t.querySelector("input");s&&n.agentId===null&&n.tool===null?(e.preventDefault(),s.setCustomValidity(
"Name an agent, a tool, or both."),s.reportValidity(),t.addEventListener("input",()=>s.setCustomValidity(""),{once:!0}),t.addEventListener("reset",()=>s.setCustomValidity(
""),{once:!0})):Qo("block",n,o("seconds")??"")});document.addEventListener("change",({target:e})=>{let t=e.name;t==="minutes"&&Il(),t==="split"&&Xo()});document.
addEventListener("visibilitychange",()=>document.hidden||void Il());for(let e of document.querySelectorAll("select"))e.append(...Tc.map(([t,o])=>new Option(t,o)));
Il();
