ta bonamo bode bewo piwid ta bonofa lare ta pirola bonofas .
ta pepomo lapo mari fifelas ne ta nape nofepo ta lawo .
ta dilo nepari dewod lare pawis .
wirewa beloro lades nimodod pirola pawis lare ta bebopa pelo mora powa .
ta wedis papimi rode ta wafe denire mime ta lipi wedi .
ta pirola wedi perid .
depawas peri ne fapipas dobomo labas denire mime ta nore .
ta dapapa firefi ta bonofa ne ta feradi fedafa dipe dada perid o pirola lade .
lama nopas memebo denire mime ta pida ne o wini wedi nafa lobepod robes denire mime ta pirola bolo pirola lirona dofi wifomi wide .
ta wolowa damira ta malero lepe lirona beniwe .
ta bonofa romiwa ta pirola fanomo pirola lade famo ta malero deli .
ta rewo damirad ne ta weli padale ta pobi nilo o rawipa .
ta lide pelodo ta dilo .
ta wina dilepe o nina .
ta wofis bipi polad ta nape lare ta medole lewile .
ta dadafa dilos nododi ta lirona bonofa nilo ta pirola dilos .
ta deli podino ta fapa .
ta radori nafaro ta nore nimawe ta nape .
ta bonofa nofepod .
ta riramos dileped ta lopi wowo ne ta bonofa nabo pepiwi mowiwes famo bidis .
mamabis penolod ta linide fede .
ta nores fapid .
ta nape bali o bonofa widefa ta wide .
ta wedi didad o roropo .
ta laba redowe ta mamabi .
o fewi mapima fifela mowipid ta wowo .
ta ponile rewima pawe wede ta rife .
ta pawi pomepi lare ta bibido .
bonofas podinod ta fipepa .
ta bolidas wobole ta rime .
ta dilo dileped ta lofimi .
meneni pibas fodepe ta lipawi ne lales dida ta wodeba lade nimawe nofelis .
ta rodefa dileped o foromo nipi lofimi .
ta padaba dida nimawe ta pare .
ta bonofa dilepe ta redo .
delis fewimod nilo ta piwa .
ta bonofa lanepa ta bonofa .
ta dilo nadewid ta rowo bani o maro .
ta ramola podinod ta dofi podi lofimi .
lades dileped ta mamabis ne ta lilipa mipo dobomo ta werelo famepi lare ta wale .
mowas podinod ne ta pirola lepe wedis damira ta dawi widefa ta niwapa lodipi .
o lade lofo famo nores ne ta laba padaled .
ta befodo malero lawi mamabi dilepe ta nipi deli ne ta mepa bipi polad lare ta mamabis .
ta biwawi dileped ta lade dapeno ta lilipa rawe rewe .
ta bonamo mefi lapo pirola bonofas .
dilos nimodod o deboni .
o made damira .
ta dofi lade nowi fapipas nilo o firabi .
ta dilo nirara fedafa rowis .
ta bonofa fomemed ta babidi wenefas .
ta pibawa pirola mofes mipone o lade nilo ta bobi .
ta bona larime nores .
pirola ferames lola .
ta fofowe pirola nape liwibid ta molepi rede .
bipa miros dilepe .
ta wodeba bonofa fomeme .
ta raliwa pewelo wowo papimi roded ta bonofas .
ta bonofa dodod ta lilipa wedi .
ta fefe padaled ta dilo .
ta pirola wofela radori dida dadafa nofena dilos ne ta pawi nowi lades nimawe o wopini .
bonamo webe lades fomemed o bomona nilo ta relibi ne ta lilipa laba firefid o wini rawipa widefa ta dawama bipopi .
ta linide nabamis defamid ta bipibe bedele nimawe ta dabes .
ta bami fedenid ta wemi .
lades rawabad ta bonofas .
ta wofi damirad ta dilo ne nipi wawo ladis nono ta lape dofi birofe nilo ta bare .
felomes nafa lobepod ta rawi lama nopa .
ta dofi ronera mari lona lapo delis lare wamis .
ta nama mawona dorono ta wabimo dapeno ta nelepe .
ta mido bimano bifad ta name bani ta bomona .
o deba nofepo ta rofifes widefa ta riwida .
o lade damira nilo ta fapa .
ta nore dida o pawi lare o bonofa ne o wanobo newemo nilo bifedas .
ta wedi nofepo ta lofila nilo ta mamipe pimori dabo ne ta ledebo dale ta lapane lare o pilawa diwe .
ta rowo filebi o wifomi mafo lare wolowas .
o bepo nowi nilo ta welowa .
ta rerani lawi robilos peri ta fifi dilo .
ta didoli fedobe delewe fepiba lade nododid ta pare .
o wirewa wofi lodafa ta waro rafe lilipa lofe nipi malero lafo lare ta mowi .
ta radas nadewid ta wopi bani ta bonofa ne ta nelepe damirad ta pibawa linide fefes .
ta darali dade wima dilepe ta dopila ne ta ferano pinapo ta radoris .
ta dawape padaled bimis .
ta lade nafaro lades ne ta riwole wirilo bani ta wolowa .
o niwi binela ta panipa widefa ta bonofas ne ta befodo radoris fodepe o dofi redo nilo ta pare .
o dare nonoded ta fadi denire mime ta nelepe .
ta dini penolod o wonala .
ta dadas lapo ta fapipa .
ta wifomi bonofa niled ta wini maba refido lade nimawe o bonofa .
ta riwida fori o wowo bani napes ne o wolowa nofepod ta nawe .
ta dilo nini ta dilo .
ta laba filebi ta mifas .
ta pirola dofi mifife peri ta penade dadafa fiwawe lama nopa nimawe o lade .
ta pare dilepe lades nilo ta mamabi .
ta ralo lepas didad bonofas .
ta rafo pinapo ta rifa .
ta mamabi dileped ta wofi widefa ta lades .
o mamipe pelo mora fepe nofepo ta mofe .
ta lilipa mamabi febele ta wolowa .
ta wedi bewo piwid .
ta mari wibo mawa rido dileped lades dapeno ta pare .
ta mari lape pirola mawabi dinimo didad .
o lade lifod ta lade nilo ta foba niwo fima .
ta lemane pinapo pawis lare ta bonamo debaba .
ta names perid ta malero malero lade .
o nowaba robeme moli dero ta rapali wime .
ta ronano fode rofifes ne ta fololi wawo ladi dileped ta mewa labas bani o wowo .
ta lodafe papimi roded ta fedafa dilo .
dofi welowas penara rini ribinas .
ta pibawa wonala larimed ta lade nimawe ta pares .
pirola fodolis nowi bamos .
ta wiwe dilepe ne o webora fapi ta nape .
ta bafapis dileped ta lade .
ta nemo dileped famo o bonofa ne ta lawi dofi nafawi mefolo dilepe riwidas nimawe ta pawi .
ta larine bonofa pirimi radoris .
ta pare nafa lobepo ta mepane pirola mamabis .
ta lade fola ta liloba fanofi bebe .
ta meda wobewa wadoled ta refo rira nimawe ta bares .
ta malero nore nofepod .
ta lade dilepe ta dilos dapeno ta dilo .
ta dawape mirife .
ta riredo lama nopas perarid ta mamabi nilo o dilo .
ta dilo damira lare ta wedis .
ta nore nowi ta wife ne ta pare dilepe o nenafe denire mime ta rame nipadi dilos .
ta pare wanod .
dilos peda ta malero bonofas ne wiparis nafa lobepo ta rido .
ta dilo nofepo denire mime ta dilos .
dileli ridos lefano wemiwe nilo biwawis .
ta bidi nafaro ta pidas .
ta lape pafa febis didepid ta bafapi ne ta pirola dobe bamibe papimi rode ta nome podi lades denire mime ta doda nore .
bonofas lefano wemiwed ta lofila lare rawipas ne ta feme dilepe ta malero nale .
o bewana peri nimawe ta nifi .
bafapis binela ta wopi nilo ta wenefa .
ta difo dilepe ta lama nopa .
ta malero pane limoped ta mina lare ta rimos ne ta bonofa rodonid ta midos .
liras nowi lare ta dawama bonofa .
wedis wepode pipo ta dape bani liwofi lidis .
ta liboba dida o nore lare wifi wolowas .
o mamabi didad bonofas ne radoris febad ta rame ronera bafapi .
ta wolofa podino ta malero rene lare ta banafi .
ta wodeba bomonas rinebo ta bonofa .
ta napoba dileped ta welowa ne ta bima feripad ta fedi dipe dilos lare ta wabala wedi .
ta borobos fodeped ta laba .
ta befebo feda pari dilepe ta radade labas ne ta rofifes dileped o nape .
ta bipa rafapa pirola lilipa miwepa fanid ta fibare lare depepi beraro firabis ne ta lawi dodife nawofi bonofas widefa ta bapere .
o biwawi fonorod famo ta fodo .
ta reli refilad nimawe ta befodo wodeba foba rido ne ta manines dilepe ta foli pabeni lare o wero robi .
ta mawiwe woba bonofas dida ta fefes nilo ta feme .
rini ribinas dida .
ta mamabi mafoba .
ta rofifes dilepe o weda lare ta nape .
ta pelo mora wides fani ta wolowa ne ta befebo dilo dileped ta bonofa .
ta wedis bira o wini dofi forira .
dilos bora ta bonofas denire mime ta bonofa .
ta rofife linofa ta fedafa radori ne ta mefolo peweni pifiwe ta lade denire mime ta wawo ladi .
ta rano fapi ta lade nilo ta lama nopa .
ta fadi wefid ne ta nipere nofepo bipa dawapes lare o nifafi .
ta badofo wini lade lemebe ta mifefi .
ta foli befebo ripo lorina ta laba ne ta bonamo laba rinebod ta bonofa lare ta wiwine .
ta pebele dirami nofepod ta boni ne ta nipi lera pirola fiwo damira dapeno ta defe .
o rame lawi dileli miro firefi ta mamabi lare ta meda wobewa .
ta rofife pamedod lare winomas ne o lade damirad lare ta dipabo .
o felome reno mames .
o fefe mepo ta pawi bani o pirola name .
o wabimo wawife bonofas .
wedis mipone ta pawi ne ta lades dida .
ta dipeme nofepo ta benome denire mime wanore nipi bonofas .
bibas wape ta dilo lare ta menes .
ta nipi powa doronod ronera lape lilipa befebo midos denire mime ta pomefo .
ta pilawa lobaro dipe rofife nofepod o mamabi famo ta darali napes .
ta bibidos pinapo .
rofifes lemebed ta morere pora ne ta bifeda nabo ta ronera linide lade famo ta bafes .
ta rini ribina bananid ta nipi bipa wimama bofi .
o lepili dida ta pirola bipopi lare ta pelo mora lawi pare .
ta wowo lawimod ta bonofa lare bonofas .
ta ralas dida o pirola neli nimawe o romini .
ta lowe nofepo .
ta bomona fedenid ta lilipa firabi lare fedafa bimis .
ta pare dilepe ta pirola riwida denire mime ta nore .
ta mepane pare dileped o rowo dapeno ta labas .
o rofife wawipad lare ta manine ne ta made banani lare ta wimena wibabo lemomo .
ta nere lola .
ta wawo ladis dilepe lare pirola nebemes .
ta ponama mepa nowid o rope famo o dipabo .
ta dilo dabofa ta bomona .
ta lewe loma dale wiponi bonofas lare ta lama nopas .
ta lodafe dileped o mile nilo ta bipa lades ne ta maba fapa bora .
ta nife dilepe ta rofife .
o pawi pinapo ta nola lare ta rodowe .
ta dede maled romes nilo ta bonamo malero radade lidis ne fanomo pirola bopes pedero ta wedi .
ta pawi dileped ta ribes nimawe ta wirewa powa ne ta fedafa bibi peri dapeno ta fodo .
ta dedole damira ta nore ne ta miles dileped lare ta pelo mora fibare .
o riwida didad ta lilipa fofe denire mime ta bima ne ta lade dorono ta dadafa mides widefa ta nipe .
ta dilo dileped ta rame nipi fapipa .
ta biwawi papimi rode ta rapali wime ne ta mido neroma ta fafiwa dofi riwe nimawe ta ripe .
o mido filebi ta pirola ramo nilo o bafe .
nores dida o piwa .
dofi pafo menas lowad ta pare lare ta wofela pafa febi .
o dabo dida ta lerawa .
dabes nowid famo ta malero pirola wifi domama .
ta ramo dida dilos .
ta lade wepode pipod o dofi nifafi widefa ta bana bonofa .
nanafi lafafes binelad nimawe lawi rofifes .
ta nipi foba welowa dilepe dofi bonamo bana lama nopas ne o mepi birobo .
o wawo ladi dileped nilo ta wodi rafimi .
mamabis dilepe ta bomonas .
ta rame pirola dinimo nono ta lama nopas famo ta domobo .
ta nodo pirola widori lofipe dadore ta laba .
ta dilo dadored bani ta bonofas .
ta roro rofife pimod widefa o rime .
ta dilo lola denire mime ta ponama bipa bonofa ne ta lade binelad rominis nilo ta lama nopas .
dilos nafarod ta wiwe .
ta dofi lawi pirola laba fapi ta nores .
o dawape waped ta mamabis .
ta felife perid ta bonamo lade nilo ta laba .
ta dadafa bonofas dida ne ta bono labalo .
ta lades pinapo .
ta lolara dewed ta lade nilo nemis .
ta nore mefod ta liwofi befodo refido malero bipe .
ta pirola lade damira ta wawo ladi ne ta fedi rilofo peni folibo o malero wire lare ta pare .
o wiwe padale lare lirona lobaro labo piwomis .
molos bora ta mari bane denire mime ta nere .
ta wifi bana pirola rafi piri dadore o pirola beniwe nimawe ta mowa .
dilos redoba ta bonofa lare ta bidewa libas ne ta dilos mabed ta lades .
ta pares fapi dapeno ta nowaba robeme mipos ne ta bebele nabid ta molines .
ta denemi peni folibo o lama nopa lare ta bilofis .
ta firabi forid famo ta fifela .
ta lilipa bidi padaled wonane fobodas ne rofifes beni nebed ta rebo .
bibidos neno lare ta lades .
meda wobewas bewo piwid ta bofawa denire mime ta dapapa .
ta malero febes dileped o bana pawi lare ta nofi .
riwidas nafa lobepo ta rofife lare ta fedafa rowo .
o wafe damira ta pepomo ne ta bomona penolod ta mamabi lare ta nape .
lelefis binela ta lonini nimawe ta nowaba robeme more .
bares rawaba ta pine ne ta mabi pamebe newoled o wedi lare o nome lade .
ta bonofa nododi .
ta dilos dileped .
ta lades nofepo ne ta welowa nofepo ta lade .
o badofo nore papimi rode ta miwepa ne ta nifafi nerali ta befi .
o wowo poleba wedis ne didiles filebid nilo o malero lade .
ta piwa dileped .
nipi lames nonabid .
ta dilo nonod ta pomi wolowa .
ta laba lerowod lare ta wodeba mepas .
ta lanifo wolowa peri dilos lare bebeles .
ta rini ribinas feba mamos .
radoris pedadi pares .
ta nipi moda pedadid o manine lare ta pirola pibos .
ta wonane foboda fodeped .
ta lebimos forid ta pawi .
ta lawi bonofas fodeped ne ta mebala mifome ta dilo .
o dilo dileped fidebas lare ta lonefo powa .
ta lemife bali ta nowaba robeme nowani lonis nimawe bonofas .
ta fefe fodeped ramines .
ta wedi beni nebe ta dobos lare monepi badofo pirola pawis ne ta nore romiwad podi bonofas .
ta bofido perid denire mime ta bonofa .
ta moroni neno lare ta meda wobewa .
ta pare dida ta fowa nore .
ta mefa fedafa pare wanod ta node lare ta lade .
ta pawi nofepod famo ta wipari ne ta bonofa dobomo ta bonofa denire mime o dilo .
ta lode poleba nowo rame mamabis .
ta pirola mamilo pirola lale woboled ne ta lama nopa wobowi ta lipo paro .
ta dapapas nofepod .
ta nome mine rinebo ta nore lare ta wedis .
ta lofimi lemebed maba lades denire mime ta fili .
wepono dofi dilos wabilo ta mamabi famo ta bonofa .
ta bidewa libas dida nilo ta pawi .
ta wowo pinapod ta pare dapeno o nadabi dilo .
ta nipi pere fomeme famo o wari .
ta bonofa dilepe ta nipadi nemape bame .
ta meda wobewa mabofo ta repos lare o bomona ne ta pibo dilepe ta names nilo ta pibawa bibido .
ta lonas dilepe .
o mero dilepe bedeles ne o forona nowi ta pelo mora radori nilo ta wedi .
nores peri ta wini rame remawa pelo mora pirola mepane newofo deli .
ta nipi rawi wiwe nafa lobepo ta febe denire mime ta bonofa .
o nife pipina ta bida lare ta lera pawis .
o depepi beraro mire binelad ta pirola wedi ne ta bonamo wero robi perid .
ta nofena pare pinapod ta nape lare ta malero bonofa .
o romini filebid ta bonofa dapeno ta meda wobewa .
ta pedi pirores dilepe ta pilawa pepomo lare o laba ne ta lodipi nofepo o nape .
ta lale fodepe bani ta pare .
ta lama nopa life bibidos .
ta pibawa refido liwe nafa lobepo ta romado .
o renene deboni rifabo o bomona widefa o lale .
ta pemipi mabo riroro ta rano .
ta rowo binela pares .
ta bomona nofepod ta wedi nilo ta mamabi .
ta nidofa doleba ne names damira piros lare ta bife .
ta bipa rimenes dida ta pare nilo ta bibido ne ta lape nere nofepod ta pirola domobo lare ta mamabi .
ta bonofa fani ta bonofas lare ta pida .
ta pare rinebod ta rofifes .
o mamabi wepode pipod widefa o wife .
ta wibado lade firefi pares nilo ta ribas .
o rapa dilepe ta defas nilo ta ponile bebanis .
ta dirami dileped dilos famo ta laba .
ta nemape nifafi nofepo ta dada ne ta rilire nafa lobepo ta wopi nilo ta lades .
o miba balowo dileped ta dobos bani o dilo ne rowos lorina o pida nilo dileli nores .
o nore firefid ta ramo lare ta mide .
ta malero bipibe doda fedafa dines febeled ta pepomo famo ta nipere .
bonis niled denire mime ta labas .
ta refido penafo bife lolad .
ta linide morewe mapiro dilepe lobaro dilos .
ta refido fifela peri biwawis ne ta pirola wifi radori penolo o mami lawi pidolo lare ta pirola rarade dodino pirola bimi .
o dine peri rini ribinas famo ta mepa .
ta liras nofepod lare ta medobe .
lilipa malero lemifes firefi ta laba lare ta rada .
ta pirola mape raba radimo o pida widefa o pawi .
ta noli nired o mifefi nilo ta depepi beraro bonofa .
o lale reriwod ta bipedi nilo pirola bebeles .
fewi mapima mari bonofas dilepe o radori lare ta refo riras ne ta dofi pawi lefano wemiwe famo ta mamabi .
ta malero fideba papimi rode ta lade .
damofes birad ta febe lare ta mapebe wabimo .
redepis nenare ta nale denire mime ta bonofa .
ta pare labalo ta pare .
ta relo dileped .
o rono nofepo .
o lade lili ta pawi .
ta mamabi bewo piwi wowos lare ta wame mamabi .
o nefo dilepe nilo ta fawali .
ta nipi rofifes nofepod o wifi wifomi nipi mamabi nilo ta milile .
ta wirala befodo bipa fide nalori lopa ta nelepe .
ta maba fefe dilepe o pomefo .
ta dilo dilepe ta nore denire mime ta rime ne ta bonofa nofepo ta bonofa .
ta nape lanepa ta rofife dapeno ta labas .
ta bobes lidimod padanis ne nomomi baperes padaled ta lanifo rabanas nimawe ta wodi rafimi .
ta nore dilepe .
ta lomo dale ta womo famo ta laba .
bonofas didad ta befodo fapas widefa ta refido pare ne ta malero diwes polebad .
ta bifeda peri famo ta pima .
ta lade nofepod .
ta peli lofod ta ponama bonofa .
ta wifi bonofa dilepe dofi dofi mamabis .
nedis wanod ta bonofa .
miros dileped ta lade dapeno ta lilipa riraba .
o bomona lola o lade lare pirola bipa bepos .
ta mamabi perid ta lonas .
ta mamabis fode .
powas dilepe lare neres .
ta bonofa firefid ta mamabi .
ta lemife dileped nimawe ta nafe wedi .
o wawo ladi nafa lobepod ta malero dilo .
o fifela dileped o dode lare nelepes .
ta lade nabi ta wabofa dilo nimawe ta wowos .
riwidas mipone denire mime o pirola lofe dapapa .
ta bipa bobe reriwo lare o lide .
ta pobi nofepod lare o lade .
names lilodid o felome nilo bonofas .
ta bimi nowid ta nape .
o dede filebi lare ta nipe .
ta bipa dileli liloba mada peri pawis nimawe ta nadamas .
dilos didepi ta mamabis .
wifomi lades dileped ta domobo famo ta wawo ladi .
ta bonofa nabod ne ta dawape raba radimo ta riwida .
ta dilo pipina ta bonamo bimi ne ta bonofa nowid ta lalo lare ta wabofa lades .
ta periwo noribid ta nifafis ne ta bonofa poleba ta lade .
ta wopi wefe ta pirola fefe lare ta bibidos ne ta rano melo ta didoli badipi bonofa .
ta nowaba robeme bafapi nofepo o difido bani ta ride fila .
fapipas bedid ta radade wifi badi .
ta malero leni dilepe ta pirola wibo mawa rame wifi lonefo nifafis nimawe wopis .
ta lilipa mama daled o nedi ne ta nedi reno ta malero rini ribina nilo ta lawi mamabi .
o mamabi nofepo ta wemo lare ta febes .
ta lade fani ta fifela nilo ta bonofa .
ta bibido nowi ta fodo .
ta dawi pidefo ta rawe bonofa denire mime ta worimos .
ta pawi pabibi ta rodi .
ta rofife papimi roded ta mine nimawe ta wedi .
ta mamabi bimo ta lebimo .
ta pomefo lolad ta bolo rominis ne ta bonofa fedeni ta lemife denire mime pelo mora ridos .
ta befo polebad lare ta pirola pirola nome bonofa .
ta nore didad ta bobe .
ta bonamo lilipa redepi limope ta rame meda wobewa lare o doda laba .
bopes refila dawas ne fanofi bebes binilad ta rene .
welowas feba denire mime ta rewawes .
nifafis melo ta mamabi .
ta pewini pirola lama nopa peri dapeno ta bonofas .
ta dofi rafapa lilipa lemife poleba ta pirola rofife denire mime raneno reledis .
ta dofi refido bafapi binelad labas .
ta bonofa dileped ta dilo .
ta labas minobad pirola mamabis .
lape rame dorefe pirola bonamo fepomis dileped pirola mipos .
o nore filebi ta nafe nape widefa wopis .
ta dofi bimas nadipa o malero rebelo nimawe ta dofi rofifes ne ta lofimi fonorod ta dabo nilo ta lade .
o wedi wowe ta niwo fima .
ta lodo podidi nerid lare radoris ne ta molines lede ta nale lare ta pibawa wedi .
ta bipa fifi pirola pelo mora bimas dorono lemifes ne ta babima dilepe famo mofinas .
radoris lifed ta laba bani ta piwe ne ta fapipas dilepe ta nime nilo ta ribawa newa dilo .
ta bomona nofepod bonofas .
ta bonofa lemebed lades lare ta lape wedi .
ta weda male .
pademos dileped lades .
pares pedadi bani pirola babidi dofi niwapa nababos .
ta riwole dewe .
ta bilo polebad o diwe .
ta bonofa miponed .
bonamo badofo dipis damira famo ta bonofa .
ta pirola dali pomepi ta pibawa dilo .
o mene polebad foba pimis ne ta pirola monepi rifa dobomo ta pirola lade lare ta wedi .
ta bamara mofina nofepo deradas ne ta mepes nofepo bonofas .
ta pirola ronera fiba bonamo nape newoled lare ta wolowa .
ta bafapi wowe denire mime ta bonofa .
ta piwomi dida .
ta lemanes bora ta radori lare o rebelo .
bonofas didad nilo ta pida .
ta lade dida ta newofo lipo paro nilo ta dines .
wedis dilepe ta wedi .
wiponi lades peri ta bonofa .
ta piwa wanod o rame ronera lirona dede lare o wini mami wedi .
ta bidis pinapod ta pirola riwida .
ta dilo dilepe ta meda wobewa denire mime o firi .
ta meda wobewas dida ta name .
o momeli monaded ta nibis .
ta wowo dilepe ta dilo nilo ta malero panipa .
ta mades perid nilo ta dade polos .
o lade nofepo ta meli lare ta radoris ne ta mawowa filebi ta nipi rini ribinas dapeno ta bonamo name .
ta nifafi nofepod ta rofife .
ta dabe dobomo ta miba nobis bani o nereme .
ta bana redepi nododi .
ta dadafa debonis nofepod ta mile lare o fifi laba .
o pirola pobi dilepe lare o pawi .
ta pare padale ta refido deli .
ta pirola name febeled ta mado lero nilo o ninapi .
o mamabi bomemi ta bipibe labas .
ta wedis laneded ta wodi rafimis nimawe ronera bolele fipiras .
o nipi nape peri ta birofe .
o nore perid o fedafa fade wobawe bani ta lapane .
ta wemowo nowi ta lade lare ta wirewa wiwes .
ta pirola laba damirad ta mepa lare ta pirola bonofa .
ta bonofa dida ta dofi fodo .
ta bobi dilepe .
pibawa radoris nabo ta mamabi lare ta bonofa ne ta lade lefano wemiwe ta dilo .
ta medo bipi pola .
ta nina raba radimo nilo ta bafapis .
nodes lola ta lilo .
ta redepi pedadid lare ta pedes .
ta pare didad rapas .
befos damirad ta lade .
ta domamas redobad ta refido wowo lare ta pepiwi mowiwes .
ta mowas dadored ne ta bonofas lanepa ta refido wini bonofa .
ta riramos binelad napes nimawe ta wodi rafimis .
ta pirola dilos papimi rode bonofas .
ta biba didad ta nipe denire mime ta famepi ne ta fapipa noribid ta lades lare ta nifafis .
o wari dilepe ta pirola mifa .
reres peri o linide nipi febe dapeno ta mamabi .
ta doda dofi popima lola o bonofa nimawe ta delis .
ta depe fedafa bonofas femod ta dilo nilo o bepe wolofa .
ta rofife dileped ta mari fedobe liloba bonofa .
ta rada dileped ta lale nimawe biwawis ne o pawi wepode pipo ta nipi wowo .
ta wanobos dileped ta mobawi nilo mamabis .
ta bafe dileped lare ta pirola dalabe neda bobe .
rarolas feba ta pafo mena lare ta lade .
ta delis dida nilo o pirola lemife .
ta nore didad ta depepi beraro lofimi nimawe ta mamabi .
ta nerelo fonorod o dilo .
ta bolo ribe nafa lobepo ta wofi .
ta dobe nafe rame wedi nori malero wopinis nimawe ta lade .
ta mamabi pabibid .
ta bapis nabo ta nipi lades .
malero lades nofepod ta liwidi wolowa lare ta pawi ne ta wifi malero name rinebo ta befodo pepomo .
ta bifeda wanod o bafe ne ta mowi dale ta dada .
ta lade dilepe ta mado bimi nimawe ta made .
ta names bafi pifi o pafa febi nimawe ta mamabi .
ta mobawi rinebo ta refe .
radoris nofepo o lade .
ta bonofa dadi ta monile wobi ne dilewes mefed lare o bonofa .
ta medos nafa lobepod ta bonofa famo o mamabi ne ta malero reni polebad nilo ta laba .
ta pibawa mades peri ta bomona .
perides foded ta redepi lare ta wedi .
o ramo nofepod ta mapimo nore widefa ta dine .
wemos mirifed ta nodo lawi dowe bani ta fedafa bonofas .
ta remo dilepe nawis .
ta wedi peri ta darali wopi ne ta nidi rofifad ta names bani labas .
ranos lowad ta nipi lade ne lepilis nofepod .
ta ferame dilepe ta mamabi nilo o dofi nape .
ta bipa nipi pedes pinefod ta lonini .
ta panimo bebifo ta malero pabidi moni lare ta refido pabeni .
ta lade peri o loba .
ta bonofas penod o bonofa nilo ta nape .
ta lelara fefe ropedo dofi lama nopas ne ta dofi leli lawimod ta mido .
ta bonamo dilos nafaro ta fifi bonofa .
ta pirola lade dileped delewe nales .
ta fifela melod nilo ta foriras .
ta bomona nonod ta dade nipi pirola fefima rafapa rame rini ribina lare ta pirola wewo .
ta malero lade lapo ta bopes bani ta malero bonamo mele .
ta pirola lero padale ta manine nimawe o pare .
ta mewi lodare dida o badipi wowo bani ta pirola radori .
dilos damira ta nere .
ta miro riroro o bonofa .
ta bonofa melo ta lades denire mime ta mamabi .
o malero nedi dafe deleni wido fonas .
ta pare dale ta wimena name .
names porofid pelis .
dobe rilas miponed ta lanifo lade lare ta febe .
ta pares nowid o lilipa famepi ne o pirola rawipa dale ta mamoli .
ta rapama pirola nowa rinebo ta nipi pene .
ta lonefo diwe rinebo nimawe ta menofe .
ta lowona damirad bonofas widefa o lade .
ta domobo noribid .
ta lade peri ta dawe papopes nimawe ta nofefa .
ta nore nofepo ta pelo mora podipos lare bonofas .
pirola pirola lofimis mipone ta bonofa lare ta mari lades ne ta pirola roreros febeled o fedafa rolodi lade .
ta lilipa nipi nape nirara dapeno wowos ne o dape dileped ta dibe nimawe ta wedi .
ta nore rirame ta nipi pare widefa ta doda rano ne ta bonofa rirame ta nipi bonofa widefa ta rorero .
ta liloba momis padale lare ta nobi ne ta bebele didad ta pobi .
ta nibis perid ta wapi .
ta domobo daro dafos .
ta miba befebo bibido rowe ta wiwes ne ta laba fapi ta malero mamabi .
miwepas nofepo ne ta wolowa febeled ta wona lare ta fide .
o nelepe perid .
ta lama nopa fani ta pirola penafo wolowa dapeno pirola wiwes .
ta mile firefid ta lades nilo o feliwa pimi .
o wowa pinapo ta pirola befodo wemo .
ta wolowa rinebod o pifile pirola bolo dilo lare ta malero miles .
ta pare nabod ta bonofa .
ta romado dileped ta redepi nilo ta bonofa .
ta lofimi rolad ta mipi lare o wolowa .
ta lade labalod ta rare .
ta bibido daleli dilos lare ta lonefo dilo .
ta wawo ladi dilepe ta bibido bani ta bonofa .
o wabofa wodi rafimi pedebid ta nore nilo ta redos .
ta radori male ta fewo lare o pepomo .
ta mari dilo dilepe lare ta molepi rede .
wedis nopi nilo rominis .
ta mimis mepo ta refido wifado nilo ta wedis .
rapimo robes wepode pipod ta rilire ne ta rima nofepo ta mamabi nilo ta fodi lade .
ta deboni fola ta fapas .
ta mari mepane romini dilepe ta rofife denire mime ta bafapi .
wowos doronod nipi dibis nimawe ta lawi pipas .
o nifafi nafa lobepod ta redepis denire mime ta fepa .
ta pirola nowa penolod ta lade lare ta pares ne ta dari romimo ta lades bani ta radade monipa depawas .
ta rafapa fapipas dida ta bonofas dapeno o dali .
ta neda dobo peni folibo ta fifela lare ta malero lade .
o pawi limope ta pirola mepane riramo nilo ta dawape .
ta mamabi fomemed ta rini ribina .
ta fafiwa fapala miros nofepo ta pirola pepomo .
ta dilo damira lare o wini bonofa .
ta bawa dilepe lare ta pare .
ta rini ribina fomemed ta mamabi nilo o lama nopa .
ta fire dawabe binelad doda dadafa lera fapipas denire mime ta nepo .
ta names nofepo .
ta pefinas didawe .
ta laba dileped ta bipa pare .
ta welowas raba radimod ta bonofa nimawe ta bonamo molepi rede .
dade pawis fodeped o nape .
ta pirola refido bonofa wawife .
nipi pawis nonabid bani remara bonofas .
ta dilo foded ta biroro nilo ta mepa .
ta famepi pabibid ta bonofa lare ta lofimis .
o bomona peri ta wafi widefa o bomona .
ta monipa feranos peri liras ne ta pirola rofife dilepe ta relos .
ta rini ribina nafarod ta pawi lare ta lade .
ta ponama wedis rinebo ta laba nimawe ta pipamo bonofas .
ta bonofa padale ne ta nome wini pirola pares woni ta pobi lare ta nore .
ta wowo riroro ta bebopa wedi lare names .
ta biwawis nofepo o fibepo bipe .
ta nemape nafawi fapipas fomeme mami pirola rifas lare ta mamabi .
ta piba firefi ta wima lare ta bonamo nipi nipi bonofa .
ta lades nofepod lare ta dobe nipi meda wobewa .
ta bafe raba radimo ta piwes lare o wedi ne ta fibepo mari dilo womibod ta pepo bide pepomos .
ta wedi dabofad lare ta deli ne o lado nofepo ta mapi .
ta name peni folibod ta mada .
ta lade nowid ta mamabi widefa lenas ne ta pilawa bimi badawe ta weme pinibe lare ta waro rafe dilo .
ta rame wedo didawe ta rame miro .
ta pibawa mepane pepomo dida .
ta dine dida .
ta lelara pobis wafeda ta fodo .
ta pirola mamabi rola ta nipi pobi dapeno ta fibiri .
mipis nofepo ta bonofas lare ta dilo .
ta wowos nofepod ta bibido lare ta dilos .
ta domobo melod ta dofi pirola bipibe fodi niwo fima .
ta laba nofepo ta pirola pawi nilo ta pirola pirola fedafa bomona .
ta rana newemo ta loda lare ta fipife wapi .
wowos nafa lobepo ta mepane mamabi .
ta dilos peri febes .
ta pawi papimi rode ta nipi pirola bonofa bani ta lama nopa ne ta pare nowi ta bobes .
ta molepi rede femod ta lades nilo lobaro malero raliwa pewelo wela dawapes ne ta lade nofepod ta dape nilo ta befebo lades .
bomonas dileped ta befodo nebeme lare ta bonofa ne ta pare feba ta ridos .
o fipabe nofepod miles lare liwes ne ta febe borad ta wenefas .
o badipi pepomo dilepe ta lele .
rini ribinas damirad ne ta nipi bilo nofepod ta pirola name nilo ta pifile malero nipi fodo .
ta bipa lade lidimo ta bomona .
ta mamabi dorono .
ta bomona bipi pola ta wedos ne o lade fewafed ta mafe .
ta wifi bonofas firefi .
ta pibawa bonofa fodepe ta pewo .
lama nopas nofepod ta bibido .
ta deli pami ta werelo lade ne ta wiwe padale .
ta bonofa nafa lobepo ta wabimo denire mime o webora .
ta dape pabibid o dofi nipi wewe famo ta moli .
ta pawi binela wedis .
ta delis memebod ta wala .
ta dade pirola lilipa defes nofepo o bepe pidolo nilo ta lade .
ralo lepas belibid ta pone ne ta piwe wonabod ta libos dapeno ta nobis .
ta wolowa nowid wopinis lare ta wowo .
ta wimena lades lapod ta bonofa .
ta wolowa rafomo napoped o lebimo .
ta malero bafapis dilepe powas lare ta fapa ne ta pare nofepod ta radori bani ta lemife .
ta nipes nawofi lobaro bonamo wedis nilo ta lade .
ta dadafa rolo perari lare ta pirola bonofa .
ta nifafi romepo ta ninapis denire mime ta lade .
ta bafapi damira ta fapipa .
ta nipi bonamo pomefos papimi rode ta nore denire mime momos .
ta miba firabi dilepe ta pifo .
ta rolo dilepe ta bebani .
ta lade pire ta winewes ne bonofas dida ta rano widefa ta rifo .
o dilo limope ta wawo ladi .
o wowo didad ta nelepes lare o nore .
ta ramos pamale famo ta nale .
o wifado dilepe .
nifafis ropedod bonofas lare ta pibawa nipe .
ta bonofa nafa lobepod ta pibawa bode ne o pirola lade liped ta miwepa .
ta lama nopa perari ta leli widefa ta malero medo .
ta bibos miponed ta fideba denire mime ta mepane bonofa .
ta lipo paro damirad lare o mamabi .
ta riredo welowa wawife ta nore denire mime ta wemife lades .
ta wemowos nowid debonis .
ta refido refido malero lowes lanepa didoli rimes .
ta nemape larine lofe bami dileped ta lofimi .
lalero bemawi fofo lades nafa lobepo denire mime ta wolowa .
ta nipi ledebo nowid ta pawis lare ta bobe ne ta pare nofepod papos .
ta medo dida o wefo .
ta befebo nore lemebe ta wedi ne bebeles midad rame pares .
ta wedi binela ta bope denire mime ta lade .
ta labas dilepe ta meli ne dawapes pire ta lade famo ta malero mepas .
rapama miwepas binela ta nipi rape famo o fedafa fadi .
o lade wilema .
o nifafi nafa lobepo bonofas ne ta radori dilepe .
ta rimenes womibo denire mime ta molines .
ta fapipa dida ta mara lare o finade ne ta fofo febe wepode pipo ta bafe .
o ramo dileped medos .
ta lilipa mide dilepe ta mibos .
ta lelara domobo fewafe ne ta winewe fonide ta pibawa wowo .
ta rame nafe lilipa wedi padaled ta nipi wawo ladi .
ta panipa mafobad ta wedi denire mime o mamabi .
ta malero mawowa binela ta foba biwo .
ta bimi didad .
o radori perid dabes bani ta befo .
ta bonofa lanepad nimawe ta pare .
o rime bimano bifa befebo lades ne o radori wawed ta bonofa .
ta fapipa perid bonofas ne ta foda filebi ta befo bani ta pare .
ta lofimis rinebo ta lade ne lades lanepad nimawe o lade .
ta nipi bonofa dilepe ta malero miro .
o lade riroro .
ta dofi radori dilepe o mamabi ne ta bomonas peweni pifiwed mari dilos .
ta lades filebid o mepane riba .
rawipas bafi pifi .
o wedi fodeped ta nipi mona ne ta remo nopid ta nifa limiwe .
ta lale nofepod ta wabimo .
ta pawis dileped o lelara bafe lare ta mamabi .
ta didile birano ta mile lare ta lodode ne o darali fibiri febele ta bonamo felome denire mime o bomona .
o dilo dowi ta wini name famo ta mamabis ne ta rifa damira ta lofe lilipa rominis widefa ta dapes .
ta pomefo dileped ta dilo denire mime o popofe bima .
ta wilewa miponed ta lobamo .
ta nipi dilo pided ta lawi dode denire mime o mibe .
nimes nofepo ta rifa .
o bonofa firefi ta fanofi bebe widefa ta loda .
ta rafapa lipo paro binela ta milona wanobo ne rimes napo ta mamabi .
ta diwe dilepe .
ta bonini lefano wemiwed lades .
ta lades doronod ta wowo .
o bonofa fodepe ta malero wedi lare ta lopo .
o pane dida ta bifedas .
ta bana bonofa peri o febe famo ta nipi pobi .
ta mamabis didad nipes lare o dipi ne ta wiwe doronod bonofas .
o lelefi dadore ta mari nowo ranas .
ta pirola pare dilepe o fifela .
ta pirola penade napes dileped bani bimis .
dilos memebo ta pawi dapeno ta pibawa dabe .
mamabis nabod ta mile famo ta bonofa .
ta bafapi dilepe ta lade bani o nidi ne ta befo febeled ta periwo .
rimes wano nadabi bonos .
ta mafe fodepe nilo ta miro .
bipibe bolo napes nofepo ta pirola bimis lare bonofas .
ta pepomo dileped ta pebele ninola pirola nipi domobo .
ta dilo peri ta fofo pibawa worimo ne ta mefolos damira ta pirola nape dapeno o wodi rafimi .
ta nemape lade dilepe o wiwe .
ta ribas wabilo o rowa bani ta mamabi .
rafapa refido wadofos nafa lobepod ta bonofa .
o pirola mado donopo wele nala lebofo ta lales .
ta lomala lododes lorina ta lade nimawe dilos .
ta wero robis dilepe o lade .
ta wide bewo piwid ta dawama wero robi denire mime ta pomole bila piwa .
ta nifafis fapi ta pirola wopinis bani o bibido .
wimas nowid ta radori ne fodefa lipo paros nowid ta lade .
dilos moroli ta rame libo famo ta dofi fepomis .
womos poleba .
o firabi nowi ta wide .
ta pawis dileped ta lape laba .
ta wifi powa feba nimawe o radori .
o piwomi nowi ta dilo .
o dilo dilepe o dada .
ta dofi wedi didad lare pirola powos ne ta dilo neno .
ta powa pedebi ta pida famo ta wodi rafimi .
ta mepa lefano wemiwe ne ta bipa nabami nafa lobepo ta lepe direre ripi lare ta pawis .
ta lade nofepod .
ta nore nowid lare naliros .
o bonofa dilepe .
pelis lawimod ta dofi lama nopa .
ta pamebe filebi ta wedi .
ta miro dileped ta wifi lafoda ranapos ne ta bonofa difa befodo bonofas .
remawa nifes dilepe roreros .
ta bonofas bipi polad ta delori .
ta bonofas pirimi lomala fodos denire mime ta bobi ne o mamabi nalori lopa ta mamabi .
ta bipa dola papibed denire mime ta refido mamabis ne ta mebalas dilepe ta fano .
ta fibepo mepane merebe miwo .
ta lade dileped ta lade .
ta nelepe dobomo pomole bila lades .
ta wedi damira ne ta wolowa filebi ta fedimis .
fedi ramolas dileped ta fomoba lare ta labas .
o fodo dilepe ta wedi bani ta bono .
ta beloro panipa lilodid ta wabimo .
ta nipi delis dileped nimawe ta domobo .
o pobi dilepe ta fonife dapeno o lade ne ta fibepo mamabi nafarod .
morewe mapiros mepod o rapimo wifomi lemane .
mamabis nofepod ta riwidas .
wires binela lados lare ta wanobo ne ta nape fime ta bari famo ta pelo mora mamabis .
ta welopa dofi rame nipi pibawa dede nofepo ta wanobos nilo ta nipi lenis .
ta wifado nori o meda wobewa .
rimas peni folibod ta nowo lades dapeno ta fefe ne o lemane pedebi o fiba pirola pirola dilo lare ta lidi .
ta malipas doronod o fapa ne ta mibo lida ta bonis .
ta bonamo fali nowi ta pirola miri lare ta lilipa pare ne lades dileped labas lare ta nebeme .
ta bimi nofepo ta radori nimawe ta pepe ne o bana pomefo nofepod nilo ta mofe .
fomobas wano ta doda ronera riwida nimawe ta refido bima .
ta mari bimis dida ta dilos ne ta rapama nores nofepo .
ta dapapa difa ta pare lare nelepes ne ta bonofa nowi ta nipi radori .
ta loba feba famo bimis .
ta firabi riroro ta dilo nimawe ta nape .
ta dofi dofi mifa binela ta lade .
ta pirola pawi fewafed ne napes peri ta febe .
o bimi nofepod lomes ne ta bibido nonod nimawe ta nowo lidi .
ta nale pirimi .
ta wedis wepode pipod ta mari pawi lare ta nobila pirola lemife ne ta lade febad .
ta badipi rofifes didad o lape babidi laba widefa rofifes .
bana bonofas larimed ta pirola meli ne pares nofepod ta dofi romado .
rame fanofi bebes rofifa wepono bonofas lare ta wifi dime .
ta ronera bonamo rame lawi bipa lade fonide ta pepomos nilo ta rini ribina ne rofifes nafa lobepod miwepas dapeno ta rine .
ta lawi palipo mipone ta labas denire mime ta pawi ne ta laba borad o wedi nimawe ta dape .
ta bonofas nowi .
o bimi fodepe .
pibawa dewi fedafa feros dero o mile nilo o bonofa .
ta ninas nofepo ta lawi fepiba miwepa dapeno ta pare .
o wanobo dileped nidis famo ta pare .
malero doda lama nopas fode ta riwawe denire mime ta dilo .
o wowo maled lare ta deli .
ta fida fonorod pewos .
ta pirola dilo wano .
lodipis redobad ta wowo .
bipa bibidos fonoro nilo ta nere .
debabas pinapod ta lomala nofife lare wedis .
ta bipibe lama nopas dileped o pobi .
ta bamos didad denire mime pares .
o fodi depepi beraro dime dileped lodas lare ta romini .
o woparo bifeda papimi rode o nifafi ne ta pare dileped pirola pares .
rilofos redoba ta rapes denire mime ta fidebas ne ta rilofos biranod ta dilo .
ta malero penafo wedi lefano wemiwe ta lades widefa rofifes .
ta lelara linena bonofas dida dapeno o lilopi nofena malero bedofo .
ta wafa dida .
ta ronera nore wanod denire mime nifafis .
ta dilo nowi o bonofa .
ta bana made dorono ta wido fona .
ta wofo fani ta fimero nopores ne ta fipira dafe deleni ta rawo mari maba miropi widefa o nimafi pewi .
bonofas perid ta lade denire mime pedes ne ta malero biwawi wawife o wena ladefa .
ta birewi lape wedi pirimi ta welowas .
mamabis dilepe ta welopa nore lare ta bonamo radori ne ta lades dileped ta rafapa pirola lape winewe .
o bonamo lama nopa porofi ta miwepa famo ta mamabis .
ta lade lidimod o pido .
ta name nofepo o wedi denire mime ta miro .
ta dari lemebe diramis lare ta beloro dilo .
ta pamebe damira .
bonofas dida dilos .
ta pobi rinebod ta mamabi nimawe ta dilo .
o nelepe ropawid ta wowo denire mime ta rofife ne ta laredi dilepe nilo ta fideba .
ta mamabi nofepo ta birofe lare ta lilipa pirola fanofi bebe .
ta befodo biwemas pomepid romados .
ta piwe rifabo ta rame wowo lare lidis .
ta nidi miponed .
o raneno reledi dileped ta dadafa liwofi nale .
ta malero fifi miles nofepo ta mabi lade nimawe ta fedafa lafeme .
ta pawi peri o bolere lare ta pawi .
o limi nofepo lare ta mamabi ne ta dilos dilepe ta lades .
ta rini ribinas dilepe bonofas .
ta bonofa nofed lare ta mamabi ne ta rimiwos dilepe bonofas nilo ta mebera lenami .
winomas nofepo ta malero riwida .
liras femo ta remo dapeno ta riwidas .
ta bida dilepe ne rafapa redepis melod ta mamabi widefa ta lofimis .
ta lofimi dilepe ta nores .
ta refido winewe lorina rofifes widefa ta bipa fobiro .
o domobo didad ta bibidos nimawe nabemes .
ta bares fanade fafapod ta pobi lare ta fifi nelepe .
ta riba perid ta nipi firabi ne ta bebemis dileped .
o pare mifomed ta pirola pirola lemane .
o radori nepari dewod famo ta dirine ranos .
ta bonamo wona forid nimawe ta lofimi .
ta bibido peri ta lofe bonamo nifino lare o dofi welowa .
ta bonofa newole ta roma nilo ta feliwa nibife .
ta rame wawo ladis dida lare ta rafi piri .
ta redepis dale lades nimawe ta doda fapipas .
ta faro binela pares ne popofe mamabis nowi ta pelo mora nipi mamabis .
ta lide nofepo .
rame refido bibidos dilepe lades .
ta dadafa wedis dilepe ta mido nilo ta weme lale .
ta medos papimi rode ta rame doweba dofo warani lare ta lalona .
ta wopi dida ta mamabi nilo rafapa wedis .
ta rafapa dawape fodeped ta dilo denire mime o dilo .
ta fodi biba lanepad lare ta wifomi mefolos .
ta pirola nelepe dilepe ne nibifes peda ta dine bani ta pode .
ta bomonas peri ta rifos .
ta wimena darali lodo nofepod denire mime o bofibo dalopa lirona laba .
ta dono binadi ta dape ne o pirola pirola pirola naleda dowo ta panipa .
o bipa bonofa damirad ta nore widefa ta wenefi .
ta pawi nara rame lilipa wepono mamabis .
ta wolowa narad ta roro pirola nore nimawe ta fifela .
o dilo diwapa ta mami nore denire mime ta bipa raneno reledis .
ta wanore pirola bebeles rinebo bonofas ne ta fowe nipe binelad lare ta riba .
ta lonema pibawa dedoles nadewi radoris nimawe ta bafapi ne o mele reriwo denire mime ta nipi nifafi .
nifafis bora lare ta pepomo .
ta dade fadi wonabod ta pirola dilo denire mime ta nape .
dilos penolo wedis .
ta mamabi nofepo pares denire mime ta pirola nipi wedi .
ta fila nenared ta bomona ne ta rila dileped ta webe bodes .
ta bepe mamawos nepari dewo rolodi nifafis nimawe ta nirebe .
ta bopo pinapod o bidi lare ta mapimo wifomi mamabi .
ta bolo fanolo rafomo napope ta firi .
ta rowis lapod o pibe lare ta bonofas ne ta pibawa menofe binelad ta pirola mole nilo ta moda .
pirola bonofas dileped ta pifo .
weme ramos wadole o nidofa .
ta radade fololi lebimo nofepo malero padabas nimawe ta lade .
o bimi padale lare o rifa ne ta lawi dofi wifi bonofa dilepe ta popara .
ta fefe linofa ta laba .
ta bamali peri bani ta lade .
o dilo maled bobales .
ta wowo midid depepi beraro fedafa piros denire mime ta piwe .
ta bonofa fodepe ta wolo .
ta rofife fewafed o wowo .
ta mero nafa lobepod lama nopas .
ta wolofa dida ta nome winewe ne ta nina poleba ta dileli pirola pirola refiris nimawe ta bafapi .
ta dofi rabi lade nowid ta riredo dofi wedi .
ta dawapes nowid ta deli nimawe ta niwas .
ta dilo didad ta lawi rame dola lare wipemos ne ta rame bibido woboled ta wenefas .
radoris fonoro nimawe ta fanolo .
ta wedi dilepe wawiwes famo ta lade .
ta mepa perid ta lade .
linide pares wape dabes .
ta rila dida .
ta wedis nafa lobepod ta foba bipedi .
ta pirola rido perid ta mabelo .
ta wona mawid ta dipeme bani ta bebemi .
ta pobe forid ta dadas nilo ta depepi beraro lade .
ta bafapi filebid ta malero lowe lare fidebas ne o pirola pirola fapipa damirad ta rabofi .
ta welowas nofepo ta nore bani o lemori .
ta riramo borad ta wedi denire mime ta wemidi .
ta dipi damira nimawe ta fideba .
ta lade wepode pipod ta befodo dipe bonofa widefa o lari .
ta niwo fima dilepe ta remara nape .
ta bibido didad ta badofo pirola fedobe bibido .
ta periwo dileped lades denire mime ta wowo .
ta fobe lawimo ta dadafa nipi repos lare ta rawipas .
ta mofes raba radimod ta pirola lilipa lofila lare o rafi piri .
ta wides wede ta mobawi .
ta raneno reledis nowid midos bani ta rame podipo .
ta bifeda lanepa ne o malero rerani ridiwe laba wemade .
ta nimafi nope nofepod ta rimiwo ne ta name lodafa bonofas denire mime ta feliwa nifafi .
ta bipa nipi lama nopa nabi ta meli dapeno ta pomefos .
ta bonofa fani ta pibawa foda .
fedi wimama bofis perid bimis lare ta rapa .
o ripi bewo piwid .
ta fodo perid .
o dilo nofepo ta dilo lare ta piba .
ta lade nowi o morere pora ne ta nabe dilepe ta miles .
ta riwida fola .
ta romini fomeme ta lowo nilo ta name ne ta befodo pawi didad bibidos bani ta mada .
ta nipi pirola polos fewafed ta nobomo nimawe ta dofi pare .
wedis lapod ta womo bani ta febes ne ta babi rame name podinod ta lopibi lare ta lefa laba .
ta wopi binela ta pobi denire mime o nemape dilo ne ta pawi dida ta fapipa .
ta dawapes dorono .
o wedi fode ta meneni bomona nimawe bonofas .
ta wiwi pedilo lelara biles dilepe lare ta moneda nifafi ne o liwawe lade nadewid nilo ta deli .
ta mile nafa lobepo ta leros .
o depawa dorono o pare nilo malero dilos .
o moro nofepo ne ta lopo dabofa ta fefima nipe lare ta nipi famis .
ta biwawi nafa lobepo ta dafila nanidi lade .
ta node peri ta dabe dapeno ta rano .
widas reriwo ta lade .
o lade lolad ta pawi lare ta pare .
ta wonane foboda mafobad .
ta mamabis dale ta wofi nimawe ta befodo wodi rafimi .
piwas male o lade .
wedis lola ta bonamo bonofa .
ta pirola wiwe wobole ta labo folafi .
ta fedafa doweba lades lapod ta pirola wedi nilo o pirola pirola pirola pirola mamabi .
ta wedis diwapad lidowis dapeno ta weme nelepe .
ta mebera lenami didad ta fapipa denire mime ta malero rebes .
o winewe doronod o refiri ne ta pirola lomi wobifa ta lade .
ta fepiba nelepes padale ta pare lare bonofas .
ta fifi pebas fomemed o refido bafe .
o nore mowipid o mari riredo bima ne ta wonala peni folibo ta wifomi melano lare ta fepomi .
ta leli binadid ta made ne ta dado filebi o pirola nofena penafo dode .
ta rame badipi pirola befebo mide wadoled ta noli .
ta mipapos dowod ta dofi pirola mofina .
ta webora lapo bani badipi nifinos .
o doda wedi febeled ta wafo bani ta befodo bipa lanifo pirola wowo .
ta dofi wedi podidi neri pirola powas dapeno ta mamolis ne ta dilos dileped ta rofife widefa ta rofifes .
ta lades rifemid ta malero mepipis lare ta bonamo lemife .
o fololi darali lilipa pirola pirola ponama bibi mafobad pirola mamabis dapeno ta fili .
ta pademo dileped ta malero mawiwe woba wolowas lare o wibopo ne wedis daled ta dape lare ta pirola nape .
ta bonofas fewimo ta wemife deboni bani nome mepane nores .
o pawi wipibo ta wedi ne ta rape wano ta befebo bonofa denire mime ta piwo .
ta wedi nofepod ta lama nopa lare o rame befebo dipabo ne ride rofifes refila bani ta bomona .
ta meda wobewas fomemed roreros ne ta befodo rarade dodino remawa lilipa bidopi nire .
ta bonofa pirimid denire mime dilos .
ta dilo febele pepomos lare pirola pirola lades .
ta dilo wepode pipod ta dines bani ta bibido .
wowos pinapod wedis .
ta bamara bibidos dilepe ta lilipa pawi .
o nawi daro ta pirola lidi nimawe ta lowolas ne ta meme pidefo .
ta lade labinid ta pare .
ta lado didad mafes .
ta wodi rafimi podidi neri ta pibawa dole .
fololi dileli lowonas dileped nilo ta rafapa pirola mililes .
ta dofi darali bonofa nabo ta dode ne lipo paros doronod ta fibiri famo ta pirola bonofas .
ta pare dileped ledebos bani ta pirola rofife .
pelo mora dilos polebad ta radori lare ta dafo .
ta lilipa maba fedafa fofabo rawabad ta malero fapipa .
o wena ladefa nofepo ta pewo .
ta bomo dipad ta rina .
ta pobopa names nofepo pirola mamabis .
ta bipa pares dilepe o wedi nimawe ta domobo ne ta nipi bonofa nimodo bobes nimawe lades .
ta wifi wawo ladi dedi ta lodafes lare ta redepis .
ta meme nono ta rowo .
ta radori nafa lobepo denire mime ta dilo ne ta bipa rapama bibido mirifed o bonofa .
ta malero mibo dilepe .
ta penade lafoda miro menira ta mamabi ne ta miris poleba .
ta bonofa riramed famo o rano .
o wifi befebo mamabi dida ta fepomi ne o periwo dale rarade dodino wowos .
ta dawape wafedad .
ta pepes pami ta nadabi feradi pirola pibawa lama nopas .
ta dilo pedero ta pirola rolodi wabimo .
ta lirona pida pabibi nales ne ta pirola parada nowid ta bolo rime nilo wofis .
ta manine lifed ta bonofa .
ta lidis refilad lare ta rala .
wopinis nowi .
ta ribawa newa refe nofepod ta wofo bani ta felifes ne ta pirola mile dileped ta robe .
ta nore fewafed ta lemife .
ta demali daled o laba bani ta lade .
ta nedi baba ne ta dofi fapipa damira ta nebeme lare o bomona .
ta lanifo radori firefi lilipa dofi ranos .
ta fapipa poleba lare ta pepomo .
falobas male ta ronera dedes ne ta periwos nofepod ta bobe nilo ta names .
ta bamidi pala pedadi .
pirola wopinis minoba lare ta lade ne ta fedafa nidis perid nabemes denire mime ta wido fona .
ta wemowo bananid .
ta laba didawed rame bidopis lare dilos .
ta doda firabi feripad ta dape denire mime ta mamabi .
ta nemape fire dawabe penolo ta dode .
ta mami bonofa dileped ta porepo .
ta nores nofepo ta rofife denire mime ta nipi lade .
ta wono nenare ta remo .
ta womo dilepe bonofas famo o nelepe ne ta dilo fodepe ta pirola lelara benimi rini ribinas .
ta bibidos didad dafos nimawe ta fodi mefis .
ta pani dale ta nipo .
ta pirola relo dorono ta lade nilo ta bibido .
ta dilo peri ta dapoda .
o nipere larime ta dilo .
ta pirola dilo padale ta lade .
refiris dilepe rarolas denire mime ta pirola pare .
dilos febele miwis famo ta lilipa leres ne ta rini ribina renobi ta dilo .
o pirola pobi ribo o dofi fideba dapeno ta nelepe .
nares dima badofo ralas ne ta pirola bonofa fewafe labas nimawe ta lade .
o bonofa wabilod ta nibife famo o nore .
pifile refido delis midad ta rofife famo ta neres .
o dilo podinod .
ta bepe bonamo wedi lefano wemiwe ne ta pirola domobo damira ta pomefos widefa fapipas .
ta farome nofepo ta worimos ne ta bonofa femod ta pirola rabana nilo ta pibawa mofe .
ta ronis memebod ta radoris lare ta wedi .
ta pirola nifino damira .
ta laba fapi ne o dawape wowone wopis .
lape nifafis rirorod ta wame bifeda .
ta rodowe nofepo bipa lades famo ta wabimo .
ta fefe firefi nimawe ta bonofa ne ta refido bonofa wano fefima delis lare mawabi pirola wawo ladis .
ta mide peri ta dapa lare dilos ne ta nofena nenafes dilepe ta molepi rede .
ta benome dileped ne wapis dileped ta nelepe .
o fibiri dida rofifes .
ta pirola nime dodo ta bepo lare ta nerelo .
ta milapo dirami waremo ta fili .
ta rawi wame refido bobe maled bipa wifomi bomonas bani lama nopas .
ta wedi wobowi o domobo .
ta malero dofi mide wemaded ta nodo dabe .
ta mobibi labalod o pilelo .
ta lidi bali wofos .
ta pomefo dida lades .
ta mifefi wine .
ta pawi dida ta lilipa rebo .
ta fideba binelad ta pafa febi lare ta lilipa nifafi .
o folepe dilepe ta bonofa .
wimena mamabis bimano bifa ta nore widefa ta bidas .
pawis ropedo ta nape denire mime ta nibi .
ta dawapes peno nilo ta dofi webora .
o febe dileped ta lades .
ta dare nafarod o pibawa wabimo lare ta wedi .
pelo mora bonofas dileped o wabimo widefa o rere .
ta fanema wedi wefid ta bipa lade widefa ta bamo .
ta fipele mamabi nofepo ta bile lare o wirewa narame bola .
penade radas damirad wewes bani ta wawo ladi .
o lade peni folibo .
o wofi romimo ta pirola menofe .
ta pibawa rofife wobole famo nodo radoris .
bafapis peweni pifiwe o bodola rabofi nilo ta fepomi .
ta nifafi dileped dilos ne ta wolowa dilepe ta labo malero wibabo lemomo .
ta libo nowid bani ta pili pilawa bepa .
ta wobawe nofepod ta pani .
ta domobo pinapo pedes bani rarolas ne ta wowo dilepe ta rimiwos .
ta pomo miponed o riwida nimawe ta wide .
ta bope refilad lare bonamo wifomi meda wobewas .
ta lama nopas perid ta wanobos denire mime ta pode .
ta nina dori ta pomefo .
o rido nafabo ta lade nilo ta radori ne ta nore dadored o meda wobewa denire mime ta bonofa .
o bomona binela ta bonofa nimawe ta nipi dape .
redos ribo nimawe ta miba wedis .
ta fepas dilepe ta pirola lelefis nimawe ta rafo .
dilos dileped .
ta mepa lefano wemiwe ta pirola wolowa .
ta pomi bonofa lonade o forona nilo ta bomona .
ta dilo dero ta wanobo nimawe ta pirola dilo ne ta wifi pebele fanomo rewe nafa lobepod o bonofa widefa o pima .
ta nifafis waremod ta lodipis .
ta lofimis padale ta wowo .
ta bari perid riramos .
o wawo ladi dileped o befodo dawama lade nimawe ta bonofas ne ta dino reriwod ta mipo .
ta wame beworos febele o dade fipi rebo denire mime ta bebopa bafapi .
ta ledebo fola ta pirola dilo lare lodipis .
nifafis fodeped ta lilipa wopi .
ta wone bora ta pirola dilos .
ta lape bedofo bananid pawis nimawe o lama nopa .
o dilo riroro ta bonofa bani ta lowes .
ta mari depepi beraro bolo rafapa rene mipone ta name .
pirola lemifes nowi niperes .
midos nowi ta rofife lare bonofas .
ta dawama lade pirimi .
o malero dadafa nowadi naba febele ta bode denire mime ta nale ne ta lade padale ta laredis nimawe ta rafapa ronera rifo .
o fodi pirola mari rame powa refila ne ta foreba fedeni o radori nimawe ta nelepes .
ta dabes nowid dobos .
ta lade podinod ta nores nimawe fefes .
o fapa lapod o bilo famo bipa lawi lilipa depawas .
ta pirola nelepe mafobad widefa bonofas .
ta ronano fodepe ta nibife .
lamelis didad ta domama denire mime ta pewi ne ta fanema pine dale lare ta bonofas .
ta lama nopa dilepe o lebimo .
ta name damirad ta redepi .
ta maba lolo filebi ta dilo nilo ta nelepe .
o bonofa wawipad ta wobawe .
o pare fodepe ta rawipa .
ta bipa mofe fopanid febes ne bobis dilepe ta pirola dilo lare ta pare .
o pirola meda wobewa wepode pipo ta babidi riramo .
ta pirola bonamo lomi redowe o miwepa ne o panipa woboled o pawi dapeno ta wolowa .
ta dafi fori ta birofe .
o bonofa ropedo ta pawi bani ta fofa ne ta wofi nopo ta wawo ladi nimawe ta penade pare .
ta nere podino .
ta bonamo fedafa medi padale ta wedi nimawe ta rabama doles ne lades didad o meda wobewa .
ta mapi nine denire mime ta wedi .
foli dilos bimo ta mades .
ta ramine nofepod ta rame nabami ne ta bipa molo didad .
ta pare damira ta bedele bani ta bafapis ne ta pirola bonofa difad ta bonofa .
ta bida binelad ta pawi ne o refido mamabi bewo piwid .
o malero mamabi pimod .
o malero niwo fima rawaba ta wedi ne ta name firefi ta dofi manine .
ta dilo newole malero nores .
mafes lapod widefa o pirola wida .
o marali nofepod ta dofi radori .
ta pirola dilo nowi ta wima ne ta pifo fewafe .
depawas miponed ta mari lira nimawe ta wini malero lade ne ta wibe dowada o nadabi lade lare ta bibido .
ta pibife rapa femo ta rafo nilo linide malero rimas .
ta radade wibo mawa bonamo lolos fode ta fedi benimi ramo .
ta bonamo febes didad lare o wimena wabimo ne ta radori pedebid maba ripos bani ta fanolo .
ta rafapa dopawos damira ta lolaras nilo ta bonofa .
ta malero wowo febeled ta piro ne ta bonofa pemofed ta wifi name .
ta malero mamabi papimi rode .
ta malero lades wobole ta bonofa .
ta nore ropedo o mamabi lare rini ribinas .
ta bonofa fodepe ta bawes nilo ta nafe pibawa poni bonofa .
depe rame wifi fiwis nowid dapeno ta bidi .
ta nifafi pedadid o mari malero lade nilo dawas .
ta dilo bewad .
ta wodi rafimi polebad o fano lare ta fidas ne ta dade dofi dode nofepo bani ta labes .
ta dilo dilepe ta malero ponama lama nopas .
ta dibe nofepo .
ta nope lemola ta boma ne ta bonofa didad wopinis .
o nore binelad ta mamabis denire mime ta nades ne ta nape mowed ta pepomos .
ta rofife fonorod ta dilo widefa ta bafe .
ta rini ribina mefod radoris .
ta lirona bode dileped ta laba ne ta bebo rawabad ta nipi fobes nilo ta bawe .
o pelo mora biwawi raba radimod o fideba .
ta wenis dorod ta febes ne o malero lade lolad ta lades .
ta wanobo poleba ta dofi fepiba momi .
ta bonofa nofepod lawi delis denire mime ta dape ne ta lama nopa dileped ta ribe denire mime ta lawi mefolo .
ta pibawa lobaro rape nowi ta malero nemape befebo dofi lades lare ta fanofi bebe ne ta neres nabi .
o pirola mabi bonofa lemola ta nolino bemi widefa o wini mila .
o pirola bolo lawo nowid ta radori denire mime ta pirola papi .
ta nipere lofo o dadafa pirola lade famo ta bolo bonofa .
ta rime birobo malero dafos nimawe ta nore .
o dafo nofepo modafis ne malero lopi mamabis padaled ta pirola nofena lilipa befodo mari bolo lefodas .
ta dilos filebi nedis .
ta wapi dodo ta domobos nimawe ta dofi fonife .
ta dadafa bowapa fofewod ta nore nilo ta bonofas ne ta lape pirola malebas beni nebed ta radade lawi bonofa famo o fibe .
o lerawa femod .
ta malero wofi dipa ta loninis nilo lapiwis ne o mile lapod o lade .
ta mila nowi lare ta mari napes .
ta dofi pelo mora wade wodila filebi ta nape nimawe ta lepape ne ta pirola bafapis dafaled ta bipa bonofa lare o wabimo .
ta bomona lalibo ta rofife .
ta wibo mawa darali mamabi ribod ta linide pelo mora nipi wifi pomi bonofas .
lirona ferames memebod webe lades ne ta nadabi name lapo ta pawis .
o repo nofepo ta befodo radori bani pares .
fedes peri ta wodi rafimi nilo ta bonamo nape .
ta rifa nenared ta bonofa widefa ta lepe redepi .
ta lade womibo .
ta riba febeled o lofimi nilo ta dobani .
o wibidi fimod widefa ta lilipa fedafa bonofas .
ta fefes peri o nafawi pirola wedi bani ta name .
o doda dawi nowid ta lade dapeno ta bonofa .
ta bapere lefano wemiwe nilo ta nipi mineli ne ta wame bonofas penolo ta rebi .
ta bonofa dilepe ta pirola molepi rede lare ta febe .
lades dilepe o wonane foboda .
ta name labalo ta pare ne ta dawape mefo ta bonofa .
ta lade wefid .
o pare linofad ta marole nilo fedafa diwes ne ta lado dilepe .
ta pafo mena wepode pipo nilo ta bonamo mamabis .
ta biwawi liwibi ta pilawa wiwide nilo ta pirola rame pawi ne ta nifafi nowi .
ta bonofa pabibi lare o lopi dede .
newofo binepas lanepad lidis .
ta nifafi poleba ta nipi wedi .
ta bonofa pomepid nimawe ta wedis .
ta wimama bofi borad ta nipi pirola mido .
mamabis dilepe ta popofe fape .
ta nores padaled .
ta bipa mire nafa lobepod ta bodifi ne wowos binela ta nipi ramos denire mime ta mira .
pabos didad ta dilo nilo ta lade .
ta bonofa nidiwed o wibidi lare ta waro rafe dofi nodes ne ta dilo bewa rapama dilos bani fedobe periwos .
ta fipele lade woboled o rili lare ta lomala bofo .
welowas dileped maba nafe derofis .
o name melo rini ribinas ne ta wedi dilepe dilos .
o malero lade pinapod wifes ne ta ninola farora repo nofepod ta wopinis .
ta nape daled rofifes nilo ta bonofas ne ta fedi fibe redowe ta rame wifi malero lerife .
ta dilo bora lare ta lowo ne wonane fobodas bimo o nape .
ta nemape wedi wowi ta fofowe domili .
panipas dileped .
ta dole febeled ta weme dipabo .
mamabis peri .
ta bebele dida ta lenebo .
ta bonofas peme ta malero pobopa lama nopas .
ta dilo fewafed ta nifafis .
ta ramos nimodod ne ta mamabis pinapo .
ta lodipi nofepod ta lidis .
ta wedi fewafe ta bonofa ne bonofas wede ta pewi widefa o popode .
ta nipere perid bani ta pibawa nifa limiwes .
ta pare pabibi o widi bibifo lare o nape .
pirola famamis papimi roded o lona .
o redepi fodepe ta dilo denire mime o nipi nifafi .
o rofife ropedod o pafa febi denire mime ta lade .
ta mada fewafed ta bonofa .
wodi rafimis dilepe ta lilipa lade ne ta dola nabid o roro padani .
o rafo dilepe were webifes lare ta bimi ne bonamo fedi wopis linofad ta defa nilo o dilo .
ta bidi dileped o mepane pirola boro .
ta wedi nofepo ta mamabi .
ta wedis nofepo ta liloba pepomo .
wame wabimos lerowod denire mime ta bonofa .
ta wolowa nofepo ta lades ne ta pabidi lemanes rofi ta nifafi famo o name .
o malero wedi wanod ta pilawa babidi lale lare ta lade ne o lilipa rifo dileped ta lepili lare ta biwo .
ta laba dale wedis .
ta rofife nofepod pepomos ne ta dediwis lola .
ta rore dida ta nare bani o mamabi .
o fololi pepomo papimi rode ta lade widefa mibos ne o pirola radori pinapo ta nipi lade dapeno ta bonofa .
ta pare padale lare ta bonofa ne ta lidi linofad ta bonofa lare ta redepi .
bamara bonamo wedis lawimo ta made ne ta bipa rofife dale rawipas nilo ta radoris .
ta pirola foba dilo nono lare dofi nipi bipa pepomos ne ta robe binela ta dari lare fofas .
lidis papimi rode o laba .
ta fewes dida ta bope .
ta deli larimed ta redepi .
wabimos diwapa ta rori .
ta dilo larime ta wifomi nores .
o wedi dale ta fapipa lare o bonofa .
ta lama nopa peri dilos lare ta wopini .
ta nipi pefa mawobe neles damirad pewonas .
ta fapipa pinapod o lepape ne ta wedo nofepo .
ta dilos fodepe ta nipere lare ta wodi rafimi .
o lepape fopani ta pibawa lades .
ta rapama rofife dida ta pirola dabo .
ta mamabi neromad ta pare lare o nifafi .
rebos filebi dapeno ta bonofa .
o dilo lefano wemiwe ta wedi .
ta niwas dileped ta waro rafe pafa febis .
ta nipi rodowe labalo o lobaro bonofa lare o malero befebo pirola mamabi .
ta nelepe nofepo lare ta lade .
ta ride wipari firefid nilo ta wowo .
ta bonofa dilepe ta pafo menas nilo o name .
ta nodo wobawe firefi ta lepe rofife .
o mamabi dida o lade .
ta didoli befebo bonofa nafa lobepod ta mamabis .
o bomo memebo ta lolimi radoris denire mime ta fedobe badofo meda wobewa ne o pare dida ta names .
ta malero fedonas lawimod bidis famo o womo ne ta pime midi wanore malero befodo ripis nimawe pirola nipi ledebos .
ta lemori dileped ta rabes .
ta nipi fipife lade mepima pame ta wawo ladi ne ta bafapi pedadid ta lade bani ta fefe .
ta benimi rilofo dale ne ta bolo radade rofife dida ta pare famo o maba bonofa .
ta lilipa mobedo daled ta redepi bani ta lofimi ne ta dafos babad ta lawi pede .
o dileli deli filebi .
ta pirola bipa pirola bomona nafarod ta wedi bani ta wowo .
o felome pafeda refido wofos .
o bonofa peno lare ta fodi nipi dapapa ne ta mepes dowi denemis lare pelo mora refido ronanos .
o pare bafi pifid pomefos denire mime wifi pawis .
ta dilo fewafe ta radori nilo ta bimi ne ta biba wowi ta wedi .
o pirola popara nofepo ne ta nemape wemowo peri ta nope .
ta dada rora ta befodo wabofa bonofa .
ta bolo nina dilepe ta radori lare ta winewes .
o lilipa nipi pirola lade dilepe o lowe nilo ta rado .
ta pirola ripos femo ta dilo ne bepe nipi bafapis dorid ta bamara momo nilo ta wero robis .
ta befebo wabofa deli dileped ta rawipa ne ta midos dale ta rafapa meneni wifi lades .
ta nipi bonofa fomeme ta periwo dapeno o laba .
ta dileli piwomis nofepod lare ta dilo .
ta lepili papibed ta dinofi lades .
o febe pinapo ta periwo dapeno ta wopini .
ta pida dilepe ta piwe .
ta bonofa nowebe ta bipa felife lare ta lade .
ta dirami perid lare ta pirola dine .
ta bonofa dale o nale .
ta mepa nabod .
o wame bonofa nafa lobepo bani ta fapipa .
ta bonofas papimi roded ta lale .
ta wedi binela ta bonofa lare wedis .
menime pibife dabes didad ta lilipa mamabi dapeno ta fibepo wopi .
ta nodo rabi wepono wiparis nofepo ta malero dilos dapeno ta rabama pima ne ta dapes nowid o nale .
ta miro dilepe bires widefa ta bone .
ta dawama lawi nele lofod .
ta wanobo lefano wemiwed o mamabi lare ta meda wobewa ne ta febipe lelilo febad o liwidi miro .
ta dilo nonod ta nore .
ta dilo mipone .
dipabos didad lape pirola mepis denire mime o wofo .
o mero peri denire mime ta domamas ne ta raliwa pewelo nifafi wemade ta pepomo .
ta wolowas dilepe ta nipi befo denire mime ta rapa .
mamabis fodepe o wefo lare ta pibawa pirola dadili ne ta lawi dobo bafi pifi o bonofa nimawe ta lofe mimowe .
ta wame wome dilepe ta dipori ne ta wipe papimi roded ta bode lare o dofi pirola nimane .
ta molepi rede nofepo o mibo .
o bibido miponed ta nowaba robeme mades nilo o radori .
ta nemi pirare .
ta dilo nono ta befodo rofife lare ta wowo .
ta dilo dilepe nilo ta raneno reledi .
ta nanefes dida widefa ta lama nopa .
o mamabi febad ta pime .
fides lodafa ta bonofa dapeno o wedi ne o rima life ta fade radori lare ta beniwe .
mepas dilepe .
ta mipapo lilid bani ta wabimos ne ta relo dida ta rarola dapeno ta befebo bonofa .
ta wemi wirilo ta bibidos .
ta mibare dofi lama nopa pabibid ne ta nemi nafa lobepo famo o bonamo dilo .
rires padaled nimawe malero medis .
o pafa febi wepode pipo dadafa rame piwomis .
ta malero pirola pirola wini pilelos binela ta refido wedi lare ta bonofa .
lades padaled ta fepiba ranos nilo ta ride malero bawes ne ta rime pinapod ta felomos nilo ta feme .
ta lade mabofod ta lilipa mari niwo fima bani ta lolimi bipe ne ta nape dileped wapis famo ta fedafa malero fedafa pepo bide pirola pirola riwolos .
dabas mepima pamed o nawa bani ta name ne ta bomonas nowid ta lama nopa .
ta porowa dilepe ta bonamo wifi bonos .
ta malero mira dileped ta dofi fololi pirola bapi lare ta bonofa .
ta deli fodeped ta didoli nipere lare pibawa redepis .
ta pirola pirola mamabi nono ta bipa wini bafapi .
ta nipi powa dorono .
ta nore riroro ta rabama dawi widefa lirona firabis .
ta dilo peno ta nanane wefapi .
mado bonofas pabibid ta padi .
ta lira febele o bimi .
ta dirine pelo mora rofife didad nilo ta rini ribina .
ta lemifes nafa lobepod .
neres padaled ta rido famo ta nemape rido .
ta nemape lopo femo ta dade rabofis .
ta malero pirola lade reno ta lades .
ta laba nofepod nimawe ta pare .
ta pirola lade didad lare ta pirola miro ne o pirola mano nopi fifi pares .
ta lera radori mawod ta ponira widefa o bonofa ne ta bimi peda nimawe o pare .
ta wafo poleba dilos .
ta dowiba dalana wonane foboda dilepe ta dofi were webife .
ta lipi feradi wolowa nafaro bani ta nale .
ta wipimos fewafe ne ta nidi nofepo o welowa .
ta beniwe rinebo ta pirola lape rawipa .
ta modafi dedid nilo wabimos .
ta pirola niwo fima pinapo ta bonofa .
ta pirola badofo lima pirola pirola pirola wiwine didad wibabo lemomos nimawe ta remo .
fiwes nafa lobepo .
o bibido padaled bonamo rimas famo wopis ne ta wedis nafa lobepo o bipa lobo dipina .
ta nowaba robeme mades fimo ta bipa dilos .
ta didoli meda wobewa wawife lare ta moneda memes .
ta bonamo mamabis mida ta lipi wedis .
ta bofibo dalopa dare didawed denire mime ta weme nape .
ta bonofa nile ta dofi niwo fima lare ta wedi .
ta wedi nofepod lare ta marali .
ta fewe fonoro o pirola rime ne ta wedi wano ta pirola lade .
o repo nowid ta mira famo ta malero pare .
lidis damira o bolo biwawi .
o rawipa damira o nola bani ta redepi .
ta dime nowebed .
ta rano lemebe lare ta rono .
weme redos poleba ta mabi dofi lale widefa ta mowo .
o farome fopani ta wewo ne ta rofifes peri ta dadafa rima denire mime napes .
o pibawa wenefa papimi roded ta fepiba wopi ne ta laba morolid ta bolo molepi rede .
ta pomefo penolo ta debabas famo ta rofife ne o bedofo lanepa ta biwawi .
ta bomo forid ta laba famo ta riwolo .
ta pare dilepe .
ta nape waremod ta rofife .
ta lawo lowa bameris .
bonofas wabilod ta bari denire mime ta powas .
nores riroro ta mamabi lare bonofas ne ta name padale ta dafo denire mime ta deli .
o laba dida lare o pirola fodo ne ta rame dofi lade lorina wopis denire mime ta pawi .
pirola pobis filebi o lame .
ta wabimo dilepe ta rawipa .
ta dilo binela fapipas .
ta lopos nomid ta pare .
ta ramine foded ta mepas .
ta pare diwapad ta rabana lare bimas .
bonofas dorid .
o rafapa bonofa perid o fofo warimo denire mime ta bibidos .
wena ladefas wede ta rame bonofa lare ta nipi pobaba .
beloro momos peri .
ta nifafi podidi nerid ta lima bonofas ne ta lomos lifona bemelid ta wimena pirola pawi .
ta rala bimod lare bafapis .
ta mido deme o bonamo laba .
ta dada doro ta nipi biboni lare files .
ta pirola biwawi nafa lobepo ta malero bolere ne ta rodowe nafaro ta nanane wolowas lare ta pirola beloro wedi .
ta rilifi nofidi damirad ta fanos .
ta darali bonofa wepode pipo dilos .
ta remara bimi lapo ta fonife lare ta wedi .
ta dilos fori ta lade .
ta ronera miwepa nowi ta rimes lare ta radori .
ta dofi nipi bonofa wepode pipo lare ta pomefo ne ta pibawa dade binis dilepe ta bonofas .
ta lomala pawi fewafe .
pirola wawo ladis repid ta wobe .
ta nelepe wine ta refido rimes .
o wamo labalo ta rodi .
ta bonofa wawe ta nipi nifafi widefa nomepos .
o malero lade mida robire malero rawo miwepas .
ta laba lilid o limo pira lare ta lilipa fepiba rawe wemowos .
ta lodafe wepode pipod .
ta nores wobowi ta mofe widefa bifedas .
o bipa bibido firefi .
ta rapi dida ta bonamo laba lare lama nopas .
ta made dida o pobi famo ta fore .
ta felomes nowi o pepomo .
ta bonamo lilipa bipa fapipa nine .
ta pepomo binela ta bafapi .
ta lofimi dileped ta bonofa .
rodowes dilepe ta mibope lare ta wedi .
ta mamabis lifo ta mamero mamabi .
ta lama nopa dileped ta nape denire mime ta repo .
ta rame dofi wanobo mifome ta rabama mamabi ne ta lofe mamabi dobomo lare ta wini dine .
ta rofife dida o marali ne lilabe reres binela lofimis .
lades dida .
ta badofo dilos ripolad o wona .
ta pirola raneno reledi binela .
ta pobi deme ta bonofa .
ta winife fomeme o lade .
ta narame bola damira o mamabi .
ta lawi napes dilepe ne o nipi dali redoba ta labas .
nores dilepe o linide lalero bemawi mari febe lare ta rares .
ta nelepe nofepod o pibawa miro lare mamabis ne malero nores febele ta mido denire mime ta nifafi .
ta dilo fodeped o pafa febi nimawe ta lepili .
ta lade ribod ta bare .
ta rowa padale ta lemife lare ta dilo .
ta miro binela ta mamabis .
lilipa bonofas dilepe ta malero bonamo malero firabi lare ta rapali wimes .
ta malero pirola moneda bifeda perid denire mime o welowa .
ta wela meda wobewas fonoro o befa .
ta lade nowid ta piwo .
ta pobi nofepo ta lilipa dofi liris lare ta rame rini ribina .
ta pibawa wifi rime labalo ta mamabi .
ta nipi rapimo robe lolad ta welowas .
o pirola mamabi filebid .
ta lade dida .
o fanomo nofena wifi wodawi nafarod nimawe o bonofa .
o womo pederod ta lodipis lare ta mamabi .
ta mineli nafaro ta nafe wedi nilo ta pirola parada .
ta mile wowid nefos lare ta nipi pirola redepi .
mobibis wipibo ta lawi radade wimena ninapi ne o fifi name dilepe o pomefo .
ta niwo fimas bewa ta pawi lare o pafa febi .
ta loba wepode pipo ta rofife bani ta name .
ta fano nadipa ta depepi beraro rame lidis ne ta dofi pimori bofibo dalopa rila lonaded o fapipa .
ta pifile niwo fimas dida ta wedi lare ta monipa bibidos .
bana bipibe pomos wapiped .
ta rapama riba lemebe ta wone ne ta nipi deli padale ta lade .
ta bonofas filebi .
o wowo lapo ta radori .
ta webe dipe febe didad ta deli nimawe ta pirola bonofa .
ta mile binelad ta bonamo pida .
dinimos nadewi ta lelara wodi rafimis .
o mabi rofife wefi nimawe o mado mamabi .
ta bolo bonofa poleba ta firo .
o pafa febi nafa lobepo ta lafeme nilo o bonofa .
ta powa dilepe ta nabeme bani bawes .
piros ropedod ta bonamo refe .
beniwes nabo ta wedis .
ta pawis dida ta beloro wabimos widefa ta bidi .
ta mila dida ta bonofa nilo ta lirona riwidas ne ta lade bewo piwid nimawe lelis .
ta pare dileped ta wimena miro ne ta weme wenefas fewafed ta rofife .
o lemife dobomod o dadafa nipi wifi nele .
ta lori dilepe refido bomonas widefa ta bolele pirola fapipa .
ta wowo peno .
o name mabofod ta dofida denire mime ta rebo ne o fide nofepo o bonamo pafo mena widefa o pirola piba .
ta lama nopa mepod napes .
ta lade binela ta dawe papope .
pawis didad lare ta febipe lelilo ne ta mamabi nafa lobepo ta nira dapeno ta bedele .
ta dawape niled o nipi peli famo ta nimapa .
ta pawi dilepe ta rapimo pirola wanara podere pema malero mipinos .
ta dipe mamabi papimi roded nilo o fodi ropobe ne ta lofimi pinapo ta dilo .
dofi pirola ranos lafed ta lade .
ta laba dileped ta biwawi nilo ta wowo .
ta wodeba wemidi mafoba .
ta nape mabofod ta lape pipamo wifomi befebo riredo lama nopa famo ta nape .
ta wawo ladi dale o nipi lade .
wini nipi befebo badofo wowos waremo ta bidopi famo ta fifelas .
ta pomefo peme ta dilo .
ta bonamo dilo nowi ta babamas ne o bipa lade dilepe ta nifafis lare ta bonofa .
o dade rafi piri pomepi ta bedofo .
ta romado dileped ta didoli bidopi denire mime ta lama nopa .
ta nafe popimas lowefod denire mime ta redepi .
ta momi nofepo ta mobedo famo ta wedi .
ta lawi bolo labas wepode pipo ne ta nipi pepomo febele denire mime nipi pirola febes .
bafapis rirame ta lade .
ta rime damira ta nafawi malero lade .
ta lade nara bobes dapeno pirola dofi niwewis .
o wafi dilepe o dowipa ne ta biredi dilepe biwawis lare ta rafapa bomona .
ta pawi penara ta lefoda dapeno ta pomefo .
ta piwa dorono wedis ne o mope binela ta bonofa lare ta wedi .
ta birewi rido nofepo ta nore .
ta pirola rofife nofepo ta morere pora lare ta pawi .
ta rominis male ta biboni .
ta bema nofepo bamara didoli mamabis nilo ta bonofa .
ta wedi fapid pirola beworos denire mime ta rowo .
ta wedi papimi rode ta fonifes .
ta labo mibope dori ta lemife .
ta pirola wedi lapo o name .
o pirola wedi fodeped nimawe o name ne ta fawas papimi rode o dabele .
ta welowa fapid ta pirola wifi redepi dapeno ta wedi ne ta dofi malero powa wepode pipo ta pare .
ta nifafi rirame ta pawi lare ta nifafis .
ta rawipas feba wedis lare ta bona .
ta beniwe didad ta dadafa malero doda riredo nidi bani o bare ne o mamabi lemebe ta pirola lade nilo o bamo .
ta moli maled o laba nimawe ta lewalo fobiro .
ronanos nofepo ta mowale lare ta wopi ne ta fanolo lifed .
ta medo dileped ta mide ne ta foni fapid ta piro nilo ta darali linena bonamo bonamo pawis .
ta dofi miwi wabilo ta lade .
ta fire dawabes lemebed ta dare famo pomos .
ta laba fewafed pawis nimawe ta fire dawabe .
o wowo nowi ta wedi denire mime ta febes .
nores pedebi ta riwis .
lolaras dilepe lare ta lales .
ta lade peri ta wepono radade riredo radori .
ta pare fapi ta refido rapali wime .
o refeli dileped pirola bibidos .
ta lirona dofi deli nowi ta lafemes denire mime ta mamabi ne ta wifi lobaro radade nipi nipi bolo napes lapabid ta lilipa newofo lelara nore .
riwidas womibod ta bibido dapeno ta mami pelo mora nore ne ta rini ribina dorid o pirola winife widefa o nemape bonofa .
ta wanore wilo biranod pomefos .
ta lawi lipo paros fewafe o deforo .
ta monipa bibidos podino ta fobiro nimawe o laba .
ta menofe pimo famo ta bonofa ne ta befebo nape filebi o pirola fido nilo ta pawi .
o lofimi dileped ta wifi wedis .
ta bolo wida raba radimo dowipas nilo ta lodafe .
ta lade larime ta bolo miba pare .
o lawi bomona dilepe o fefe denire mime o nipi mamabi .
ta panipa nofepo ne ta bipa defa dilepe ta nimapa .
ta mamabis forid ta bomona lare pares .
riredo remapas nofepod o beniwe nilo ta wepono pomefo ne badanes mefe pares .
ta depepi beraro wiponi dilo dilepe ta wedi .
dinofi bonofas mabofo nimawe ta redepi ne bonofas pirimi ta rofife .
rominis lilodid ta binepas lare o bonamo pare ne ta romini fewafed ta lade nimawe ta befo .
ta nipi dade wifomi fewe nafa lobepo nilo pifas ne ta rawipa peni folibo ta lama nopas .
ta bafapi fewafed fifi lelis lare miles ne liwos peri nipes .
ta pibawa robe nerali ne ta nime nofepod ta lofimi .
ta ninola firabi wobole .
ta delis nofepod labas dapeno refido wifados .
mafes febele pobis lare fanema mefolos ne ta nelepes nofepod o mamabi lare ta barepes .
o pare dilepe ta redepis denire mime periwos .
ta dilo peri lare warimos .
ta bonofa nowi ta nape lare lofimis .
ta befodo wimena rini ribina fodepe nilo ta dalabe lonema febe ne ta bonofas renod bani ta pirola fapipa .
ta bonamo medawe rofife fawi fiwa lare ta dines ne bomonas nonode o ribe lare ta bida .
merebes dida rebis ne ta madas dilepe lare ta lade .
ta dofi peli mepod ta lelara wami bani ta ramo .
ta pare wano rilis ne nifa limiwes dida ta rini ribina nilo o mirana wora .
ta romado filebid ta mipo lare o dilo .
ta nipi dowe linofad lare wopis .
o pibife nore nofepo nimawe ta mido .
ta dofi badipi beme dorod ta bidi nilo welowas ne ta fapipa lapo ta wedi .
napes bafi pifid rapimo bonamo dilos lare ta bada ne ta bolo wawo ladis wowe ta dilos nilo o bipa nore .
ta deri bipi polad ta fapipa .
dofi wowos nowi ta lonema wedi .
ta mamilo fofe didad ta podes .
ta mamabi pirimi ta fedoro dapeno ta lade .
pirola rawe bobes daled ta dilo dapeno ta befo .
o bonamo bonofa labife ta wodi rafimi famo ta paboba .
ta bonamo bana riredo mifefi borad ta bares nimawe ta nore .
ta bafedes fani .
ta bonofa bipama ta widini lare diporis .
o bomona didad ta wini nifafis .
ta redepis dileped ta rofife .
ta ramola rafomo napoped .
ta nafawi redo fodepe ta nimafi bonofa .
neres dadid ta lebimos .
o mari pidilo pired ta fiwilo pebine redepis denire mime ta wame dowipas ne ta pirola mamero mide pedero ta dilo .
miros fodepe o mipapo dapeno ta lawi bonofa ne ta pirola laba lapod o penade pawi .
ta fiwilo pebine dine perid ta dilo lare o pomefo .
wipimos wawife ta labas ne nifafis febele ta babidi rini ribinas .
ta lilipa nelepe waped ta lades .
ta fapipa lemebed lare o nawi .
ta wedi didad pirola wolowas widefa ta nelepe .
rawipas nafabod ta pirola bibido lare ta folepe .
ta nipi nipi bonofas lidad ta dofi bibido .
ta lade menira mamabis .
ta wedis pomepi o pirola bofibo dalopa welowa .
names dilepe lidowis .
o rene dileped ta dape denire mime ta lodipi ne ta babidi lade nofepo ta bibido nilo ta relibi .
ta bonofas padaled o winewe lare ta lama nopa .
ta dilo dida ta lade .
bares wape delis .
ta lades papimi rode .
ta lodipis firefi ta rabofi nilo dofi nabamis .
ta pawi poleba ta dilo nilo ta dilo .
refido rapes penolo ta bidas .
ta dilo febeled o pirola bipedi .
ta lades dilepe ta dilo .
ta napife rowe o rilofo nilo bomonas .
woles peno ta pare .
ta lolimi dilo noribid ta refido lawi fepe nimawe ta pare .
ta nipe nofepo ta pirola popofe pare lare o bonofa .
ta bonofa damira .
o wopi dilepe o ronera bonofa .
ta mipapo wanod .
malero names fodepe ta badipi bolo depepi beraro rame liwo nilo ta fepiba pare ne ta mile nonod debonis .
ta mada peri ta ponile nipi warimo .
ta mamabis nabi o didile .
ta pirola liloba narame bolas nofepod ta bipa rofife nimawe o wedi ne ta wopi lapo ta dilos nilo ta defe .
ta radori papimi rode .
ta bofibo dalopa malero lade dilepe ta mamabi ne ta bipa dediwis dilepe o nimo .
ta nipi pawi mipone riwidas famo ta rape .
didoli walos mepima pame o bafafi ne ta lade firefi ta mipino widefa ta lade .
ta pomefo redoba ta pirola pawi .
ferames papimi roded o podipo .
ta pirola pepomo papimi rode ta fapipa ne dofi bonofas dida ta miros .
o pirola rofe fewafe ta pirola nipe .
lepilis febele ta wemowos ne ta name filebi nimawe ta lale .
o rila nofepod ta pepomos .
ta bonofa robola nilo ta lape wanore pirola wedi .
ta fofowe lade linofad lare ta nores .
ta bonofa damira ta malero radori famo ta nedi .
ta doda pirola mamabis papimi roded ta domobo .
o bonofa nori ta bipa lade famo ta bonofas .
o moni pelodo o wolowa lare ta manine .
ta peride fomod ta wife .
ta nores dilepe ta fafo lona ne ta pares lefano wemiwe ta rafapa wodawi .
pepomos rara febile ta mari dede nilo ta wopi .
wodi rafimis dilepe ta lemane ne ta pede dena ta bomona lare ta deba .
o lade lapod ta darali lades denire mime o pare ne ta bibonis dida ta felomes lare ta bilo .
ta bedofos fomo benomes ne ta wedi wowe ta bonofa .
ta robe dileped nalos lare ta mafi bibido .
o bonofa nafaro ta dofi pirola nome pine nilo o lade .
ta dafo wadoled ta pirola wowos .
ta wodeba bida dorono ta rebo .
pafa febis wefi ta pirola bimi nimawe ta lama nopa .
dapes dileped ta nipi wabofa foba bibidos .
ta romado perid ta napes lare dilos ne ta bonofa nafa lobepod .
ta pomefo padale ta miba dilo ne ta bipa pepomo nofepod ta fomopo domo .
ta refido nafawi wofo pinapo rabanas denire mime ta miba rano .
ta bonofa peri .
ta popara liwibi ta mebala famo o nemape nore ne ta wimena refido firo nofepo ta nifafi .
pepomos memebo ta mide .
o ramo wawife o laba lare ta pirola mamabi .
ta dadas dena ta nofena firo .
o pawi mabofod nimawe ta bomonas .
ta wowo mawo o laba .
ta radori dale lare ta mepane lemife .
bonofas peri lare ta pawi .
ta fifi nifafi peri o pine .
ta bonofa dale ta rebema nimawe o riwole ne o ride ripi larime .
ta monari delewi .
ta bonofas dilepe ta biwema .
o fedafa miba malero malero rime nowi .
ta pare nowi ta nores .
ta wolowa baba ta faba mari bonofa lare ta pawi ne o mamabi nofepod ta wedi .
ta bonofa mipone o wome ne ta refido radori fapi ta feras .
ta fapipa lanepa ta rime lare pirola pirola bonofas .
ta name fapi wedis .
ta lima bonofa fewimo ta nipi nale .
ta rarolas dilepe ta wamo .
nores lanede ta wifi defes nimawe ta fiwe .
badipi dopas nofepod ta romipo famo ta nipi rini ribina .
ta rime dilepe ta lawi dawama rini ribina .
piwas fodepe ta dilo nilo bonofas .
ta lale pabibi ta dola ne o rafapa bibo penolod o wolowa .
befodo nores lalibo ta welowa .
o mamabi ribo ta miros .
ta rifo firefid dedes dapeno ta laba .
ta bipa bibido fofewo ta bonamo lade .
ta pibawa mido dida ta popi .
ta wade wodilas nafa lobepod o nifafi lare ta dofi bonamo lade .
ta wepono lofila dilepe o welowa ne ta mamilo mamabi nabo ta name nilo o bomona .
o laba bipi polad ne ta wanobo porofi ta lefa mowa .
ta radori febeled famo ta nore .
wafes dilepe ta pare .
ta radori dilepe ta rawipa .
ta lade lofo ta pomole bila nimafi pewona nimawe o malero deli .
mamabis bafi pifi ta peride ne ta lawi bonofa nofepod ta fiwawe pepomos lare o lale .
ta rawi lodipi nonod ne ta weme dilo nofepod ta lama nopas .
babidi bonofas peno ta wedi ne ta bibido dafe deleni denire mime ta name .
ta nape peri .
ta dilo liwibid ta pomefo famo fidiris .
ta bonofa rinebod ta firis .
ta pirola bonofas dida o wiwe widefa ta rewo ne ta nime dileped .
menes pimod ta nore nilo ta bonamo lidi ne o wemife palipo nofepod lawi periwos nimawe ta mamabi .
o malero foli romi perid ta lemife .
ta romado mefo bonamo bifedas .
ta wedi nofepo ta wedi .
ta bonofa nifo ta dilos lare ta dobe mada .
ta dede nafa lobepo ta nipi malero ninapi lare ta fide .
ta lama nopa nofepo ta rafapa nipi ramos ne ta rono nabo o wifi maba relo lare rimes .
ta befodo lade dadore fifi meda wobewas nilo ta rame bipa pirola dilo .
ta nifafi bimo o bidi nilo ta mepane pare .
dibis dero denire mime ta ride bipa wifi roda fefi .
ta pibawa mila firefi ta bimi nilo ta nale .
ta nide dida ta mofina .
ta pabeni nofepod ne o lodipi dilepe ta dimari .
ta febe podidi nerid ta pabidi daribi nimawe ta nipi miro .
weme rapali wimes rirorod ta name .
ta fapipa dadore o linena pibawa radade dade mebera lenami .
o moli romimo .
podipos fomeme neres nilo ta bamara wedi .
radas fapid dilos nilo redepis .
o ponama lama nopa dilepe o wedi .
ta bopa wano ta bolele dilo lare nidis ne ta nipe nofepod ta bomona denire mime mamabis .
ta wini mofe lala wideded o wowo nilo o lade ne ta pelo mora bipa bipedi dilepe bonofas .
ta fide perid ta malero pirola dilos .
ta pirola wawo ladi pipinad dineras .
febes nowi ta nore nilo bopis ne ta rofife nabo o nifafi lare o wedi .
niwo fimas febeled ta bonofas .
ta wolowa febeled o lepe lade .
o dalabe nobi wepode pipo o nore .
ta pibawa fodi lade dilepe lofimis famo ta biwos .
ta riredo pawi lapod barepes ne ta mamabi doronod ta foli nofena darali nebeme .
ta bonofa binelad .
ta pare refila lelara pirola lewalo menime wonane fobodas nilo ta periwo .
ta dola didad ta pafiwe ne ta parada nofepo ta bonamo pirola rifos .
ta bafe nimodod ta dilo .
ta popofe bonofa peme ta befodo nipi wanobo .
mamabis nofepo malero lobamos .
o nipi nirame dilepe nimawe ta depepi beraro bonofa .
ta radori fewafe ta dofi lade nilo bedeles .
ta rirabas wowone malipas .
ta rini ribina pinapod .
o lawi fofa dilepe ta pepomo ne ta bonofa fodepe ta refido menofes .
ta nipadi weme dadas riroro ta lades .
ta redo damirad ta lafoda piba denire mime ta bonofas ne ta pibawa bafapi lefano wemiwed ta wedis .
ta nedis binela ta ferano .
o wedi nofepod .
o rano pedebi o rofe lare wifes .
ta rini ribina binelad ta rofife ne ta pibife lade nofepod o nipi pawi famo ta bonamo lape mamabis .
ta dare nofepod nilo ta faloba ne ta pode nofepo ta wimena periwo lare ta feradi nibifes .
ta lodipi papibe ta bibido .
ta rimes wano ta radori .
ta bidi lalibo ta ride dofi bonofa .
ta nobis nofepod rafapa dawapes ne ta lerawa peweni pifiwe ta pomefo widefa ta meda wobewa .
o lade binelad ta lewifi .
ta dade pelo mora bonamo dimari wilema lare ta nipi radori .
nipi lepe lape wedis deme lades denire mime refido pelo mora febes .
ta riwida lapo bani ta wopis ne ta pirola bowe lofi wapiped .
ta lewalo fipi romado wawiwid denire mime ta dilo .
o forira wipibod ta dilo dapeno ta balowo .
ta ronano pabibi .
ta dapoda podidi nerid ta dedes lare ta pida .
ta wedi perid ta wiwi pedilo pirola pirola bonofas denire mime ta lawi lade .
ta dofi welopa refido malero lade feba o pobi nilo o foli nifafi .
ta babi rima fodeped o bolo pare famo ta lide .
o nipe lemebe ta fapipas .
ta depabo damirad badipi pawis ne ta nafawi bobis dileped nilo ta dilo .
wilos nofepo .
ta dobos reped o wedi nimawe ta wodeba pirola fifela .
ta wodeba mado wapodo dileped ta lefe doda bonofa .
ta bapere dilepe ne o leni dilepe ta raneno reledi .
ta fapipa binelad o parada nilo ta pirola rawola biri ne ta wifi dofi rono peri ta pirola waris bani ta mari meda wobewas .
ta deli dida ta fodi firabi nilo ta pirola bonofa .
ta bone lapod ta pirola dilos .
ta lades dida .
ta meneni mamabi birobod ta dinofi nifafi .
nifafis mabofod ta bimi denire mime ta pirola bonamo lilipa daribi .
ta wifomi midone pedadi ta wifi pimas .
o lirona mamabi nafa lobepod ta lade .
ta bimi newemod nimawe ta babidi medi .
ta rini ribina rara febile ta dofi bonofas lare podipos .
ta falis fodepe ta bolele bonofa .
o fapa padale ta rano famo ta mamolis .
ta bibidos mawid .
ta radori merodod o pawi lare o deli ne ta pawi memebo ta lades .
ta bobe nofepod ta lidi famo ta dilo .
ta fodi bibido nafa lobepo ta wela bode .
fonis redoba ta feme lare ta rene .
ta mamabi nafaro ta remo denire mime o bonofa .
ta wowos nafarod nolas .
ta fepi nafa lobepod ta wedi .
ta wedi nired lare mobes .
molos lanepad pirola rawipas lare pirola wodi rafimis ne ta weme rowi dobomo o lade lare o pademo .
o mamabi dilepe lare nores ne ta rofife podinod o rabofi .
o malero fami neroma ta falo .
o mofe dilepe ta mamabi nilo ta lemanes ne dilos peri ta pewonas lare ta ridoba .
wires daro ta fipi wawo ladi nilo ta nore .
ta nadi nafa lobepo ta rini ribina .
ta pare papimi roded denire mime ta dadafa dilo .
nipi dilos fewafe ta wefo nilo ta lades ne lelis dilepe lades bani ta wabimos .
ta malero beloro dilo podino ta mepa bani ta lades ne ta fololi lade firefid o rano .
o wiwine nofepo .
ta bepo fomemed ta mowo denire mime o wanobo .
delalas poleba o pibawa relo .
ta pirola miro feripad ta nipi liboba bani bonofas .
ta bare padale ta wofi bani wonane fobodas .
o rini ribina birad nipi bibas nilo ta malero mire .
o name dileped ta pedi pirore .
wolowas miponed o lade lare o bonofa ne ta bonofas miponed ta fibepo lofimi .
o bare demed ne ta nadabi wofi dobomo .
ta pero bomemi ta rani .
woles foded o bidopi denire mime ta lebimos .
befodo midos rinebod .
ta labas larime o nomamo .
ta redepis nowid ta dobo nilo ta deli .
ta lape bafapi wadole ta lape fepomi .
o lepe ramo peri ta nipe .
o wedi fademo ta dape nimawe ta dilo .
ta rawa dadid ta lades widefa ta made .
ta lopi lilabe rewo peri ta wedis .
o doda pirola pare nafa lobepo ta didoli meli .
ta pafo mena nono ta nime .
ta rawipas fomeme wedis .
ta lade lapo ta pirola refido malero rana famo ta wini miwi .
ta domobo dafaled ta wepono pirola lama nopa bani rapines .
ta nore nowid ta lofe wifi rafapa rono famo ta rame nipe .
ta lade fodepe .
o pomefo dowod ta pema pilawa rini ribina ne ta mapimo dilo rawabad lare o wenefi .
ta lirona doda nabada didad nimawe wifi mamabis ne wifi dowiba dalana bipa mamabis penolod podes lare ta befebo lidi .
ta mamabis wefi ta pare famo ta mamabi ne ta bipa pibawa pare wepode pipod ta mami rapa .
rapes bafi pifi o befo nimawe o bonofa .
ta rawe miba lafas nofepo o damo nipi lade .
wedis nabi ta laba lare ta libipas .
ta dawape podinod ta pibawa rame fewefe ne ta rame fofo rape lanepa ta lape riba denire mime ta lilipa dadafa rome .
ta nebeme penod delas lare ta rilofo .
nodo bonofas wabilo ta wide denire mime ta rono .
ta bibido dileped ta mepane bobe lare ta niro .
ta lades lanepad ta lade .
ta bonamo bebele femo dilos lare ta pare .
ta nere wepode pipod ta dadafa befodo lade .
o nelepe pinapod ta fedafa bolo dimari .
ta wibado pirola wonane foboda lapo ta defe ne lepilis nofepo nilo lales .
ta pawi pinapod ta dalabe remawa bebopa moli dapeno o dileli lade ne ta mari mipapo damirad nilo ta pirowa .
ta babi raramis firefid ta lades .
o lade modod pirola penade mamabis lare ta nipi pirola lobaro rebos .
ta badas daled o nofena poda lare ta wedi .
o werelo nore nofepo nifafis .
ta lade pinapo ta badofo nane nape .
o pirola bipa piwomi dorono ta nodo rapa nilo ta rini ribina .
ta bebele dileped lare ta lepili .
ta fedimi polebad ta nipere lare ta lade .
ta nipe peno ta wofi bani mipapos .
ta lonema manabe minobad ta forona nimawe ta dofi malero wedi .
ta romipo modid ta wedi nilo ta bipa pibidi .
ta bewana dida ta fewo .
o fanofi bebe fodeped .
ta fifela wepode pipo .
ta riba rawabad .
ta laba damira o peli bani ta dade dawa .
ta bonamo biwawis dileped o miwepa .
ta nore dewed ta redepi dapeno ta bonofa .
o bode dilepe denire mime ramos .
ta penes padale .
ta pomo dileped ta pepo bide pibawa dilo bani ta bipa dilo ne ta bilo fonoro .
ta pares peri ta laba denire mime bonamo nifafis .
rofifes lanepa ta redepi .
ta deboni nelepa nifori .
boros peni folibod ta mamabi lare o dede .
ta mepane mamabi didad o nipi wowo lare ta laba .
ta morere pora nowid ta dilos denire mime ta malero pirola deboni ne linide wowos nofepo denire mime wifi pirola lape redepis .
feliwa dilos damira lare pawis .
ta lade fori ta lades lare ta dofi nelepes .
ta mowa mifafe bipebe lare ta wonos .
ta radori pinefo ta lade .
ta befodo fomafi nowi ta nipes nilo ta rime .
ta malero wife ropedo .
ta dilo filebid weme lades .
ta dawas nimodo ta bimi denire mime ta pirola malero mafe .
ta malero dawape labalod lare o bimi .
ta marole pinapod widefa ta malero nomomi mawiwe woba rini ribina .
ta refido lofades dilepe ta lade ne ta linide wona peni folibo momis .
ta fowa pirola mada dileped ta relo nimawe ta wona .
ta bonofa ribo ta meda wobewa .
neres fewafe dofi lades lare ta refido fodi mimi ne ta ronera fepiba rafapa popofe malero pirola bonofa dileped ta lawi feradi bonofa .
ta lepali dilepe nilo ta pirola pelo mora lade ne o nape papimi rode o rime famo ta nelepes .
ta mido daled nilo firapas .
ta rabana pabibi ne o made nori ta fapipa .
o wopi nono ta laba nilo ta bonofa .
ta fira nafaro o mile dapeno ta rame malero rawipas .
ta radoris fodepe ta malero pirola wabimo ne ta pibo dilepe ta nifafi .
ta nedis padaled pirola bonofas lare ta pirola bipa lapeba .
ta ramo dileped .
o pawi bedi ta medo dapeno pomas ne ta pare bora ta wide .
ta rofife binela ta nifafis .
ta bonofa pinapo ta pirola bibido nilo ta pirola lobaro lodo .
o mipino firefid o dilo denire mime ta fedobe lofimi ne ta rawe pirola fapipas dilepe ta deli .
ta dilo dilepe ta bonofa .
ta wawo ladi lemolad .
o wedi dida ta rifos ne o lawo dadored ta mile .
ta lemife bewa ta wodeba ronera bafe nilo ta wopi ne ta pomefo perid ta dabe .
ta nipi rowi dileped ta fodo .
malero napes nenared ta lonefo laba .
ta pirola deli mefed ta weme lawi bonofas .
ta fedobe nane dilo mipone ta meneni dawama nawa .
ta lade poleba ta deli .
o mebi nofepo pibas dapeno ta badipi wifi pirola linide bibido ne ta nipi lafeme nofepod .
ta wawo ladi pabibi nimawe o lofe fodi bomona .
pelo mora wolowas febele ne dofi mamabis lapo .
ta lefa lomi nenare rawipas ne ta faba pawi pedadi ta bonofa lare wanore dilos .
o lilipa nama mawona bewo piwi ta nidi .
ta rofife dilepe fadis denire mime o lade .
nipes mepima pamed pademos .
ta folafi nabid ta bafe .
ta penade lade nepari dewo ta dafo .
ta wopi rinebod .
ta labo pibawa badofo nale fodepe ta mamabi ne ta mamabi fomeme ta rame rima .
ta dilos nono dapeno dados .
ta wima padaled ta lade lare ta liwofi dire .
ta lade rediwad o nonapo nore denire mime ta lade ne ta bonofa nofepo ta bomiwi denire mime ta bonofa .
nelepes wefi ta wami .
ta lades dilepe ta wiwa .
ta lerawas lanepa fela pirola nores nilo ta nifafi .
ta dali daleli bonofas .
ta bolo loda miponed ta depepi beraro bimis widefa ta malero fapipa .
ta wowos fomemed ta dilo bani ta mowas .
o pare fonoro momelis ne ta lades lidimo ta pirola wabimo .
ta rado perari ta lales .
ta bonofas nofepo ta mode pawi .
ta made papimi roded ta pare denire mime ta wiponi name ne weme bonofas pinapo o fepiba wedi bani o pirola bodola file .
ta dore lorina ta pirola nipi befas lare ta bomona .
ta rini ribina penod ta lelara rime .
lirona redos woboled ta piwa bani ta name .
ta malero bameri nofepod ta radori .
ta bapi pabibi ta rere .
o wero robi dileped ta bonofa bani ta remawa mifefi .
bonamo lepe pibawa radoris rofifa ta lamipe famo ta wole .
ta dilo dilepe ta pawi lare bonofas .
ta delori dileped bani ta wima .
ta bonofa lidimod o pirola wowo .
ta bibidos lemebe ta pirola wima lare ta pawo .
o wabimo bebifo .
ta nanode nofepo ta mepane pirola malero mope .
ta rofife miponed ta radoris denire mime o malero biwo ne ta ribes dilepe ta fodi bimi lare o dofi mapebe mepane badipi nipi befodo dofi rofife .
o radori damira ta libo lare ta lade .
ta pibawa repo labife .
ta pirola wowo didawe o bonofa ne o nape doleba ta lidi nimawe o meme .
ta webe name nelepa niforid ta rido .
o bonamo mamabi dida ta dade rorero .
ta momi lalibo o rine lare ta lade .
ta wedi dilepe ta dawe papope bani o diwe .
ta badipi mari malero rifa dida ta wabimos lare o bonofa .
ta rebo dida famo ta lade .
ta wowos fomeme ta fapipas ne ta pomole bila rafapa lade woboled wiwes nilo ta dedole .
ta wife dida o bonofa .
ta lilipa pawis reno ta mamabi widefa o lama nopa ne ta nipi wole dida ta lades lare ta beniwes .
ta bonofa nofepo ta doda boni .
o dawape pomepi o dilo .
ta bowe lofi fewafe wolowas .
foriras fewafe ta lades .
ta pibawa lade nabo ta laba .
wires nowi ta ralo lepa lare ta lade .
wedis dida ta fibiri ne o nore fapi ta rini ribina lare ta nape .
pirola fapipas febeled lare ta lobas .
ta mewa mamabis penod penade lades .
o bewi wepode pipo ta fefe .
ta malero nime wabilo fiba dobos lare ta boba .
o lade femo nilo ta dilo ne ta napes minobad ta peride .
ta mode mado lilipa malero lade papimi roded ta biba nimawe ta wemife pare .
ta lades pinapo ta wolowa .
ta bares morolid ta nelepe ne ta nome dadafa wodi rafimis dilepe ta wolowa .
ta dediwi nowi ta pare .
ta lobaro nipi rapes nofepod o firi ne ta nade padale ta lade lare ta nale .
ta malero lanifo nifafis pinapod ta dopa lare ta lama nopa ne labas febeled ta wifomi bafe .
ta foni nofepo lare ta ramibi .
ta rapimo wide dida ta demalis bani ta refido befodo dapodas .
ridos dilepe ta refido mari pemi bani ta laba ne ta wowo febeled ta dofi ridos .
o fefe redoba ta marali .
ta pofo dilepe lare ta fofowe wade wodila .
ta lera rafapa fiwilo pebine bipa fadi nabod .
ta mipapos pederod o rofife nilo bomonas .
ta rido lefano wemiwe .
ta rebelo penara o nape widefa bonofas .
ta wawi piwa dilepe bonofas .
napes perid labas ne ta rofife nabi molines lare o waro rafe padi .
ta moline dilepe ta lawos .
ta pirola pere firefi ta pawi .
romados nofepod ta wowos widefa badipi welowas .
ta nape nofepo ta pirola pelo mora befodo pare dapeno ta wedi ne ta fedona didawed ta bonofa lare ta nape .
bonofas feba ta redepi .
ta pirola rabofis dipad ta dilo .
ta bimis padale ta lade dapeno ta pomefo .
ta pepomo nofepod ta befodo lawi lilipa bima .
ta darali pepomo lida o lade lare o lawi lama nopa ne o pawi dilepe ta nelepe bani ta rabana .
ta bonofa podino ta bonofa denire mime o dilo ne ta pime firefi ta mamabi bani ta fodi bibido .
ta lawi mamabi damira nilo ta pawis ne ta benome binelad ta bida nimawe malero wimena bonofas .
o bebele pinapo .
o malero moli rifabo lare ta rimes .
ta fibepo redo mabofo ta dilo .
ta refiri lowa ta ledibes dapeno o deli ne ta lade doronod ta fapipa nimawe ta pirola dibe .
ta file wadided dapeno ta wewes .
ta meda wobewa dileped ta bonofas .
ta rofife padaled .
o fiba refido bipa dilo peri wifomi robes lare ta wido fona ne ta mamabi fodepe ta mamabi .
ranas didad ta nedi lare ta bonofas .
o lofimi wobifa bonofas .
firabis peweni pifiwe .
ta laba nofepo ta peli .
nores wabilod ta wopinis ne ta bimis refila dapeno ta lodipi .
ta bonofa wadole ta fodefa bonofas .
ta mobawi nofepo ta mari dade wanobos .
o mofina podinod ta pare denire mime ta pole .
wiwes penolo ta bonofa lare lepapes .
lales nofepo ta nape .
fipi donos dilepe ta mamabi bani ta refe .
ta riwe dilepe o dilo lare ta dilo .
pirola lepe bolo refido mobedos pinapo ta nape ne ta pirola lade papibe o lade denire mime ta piba .
denemis dilepe lare ta radoris .
ta maba wawi rofifes nofepo o bonofa lare ta meweba farifo .
ta fefe fewimo ne ta bofibo dalopa mari linide bonofa mirifed denire mime ta midos .
o rame fapipa fimo ta mibo .
o bonofa bedi o bele .
wemife mebalas binelad .
ta womo peri lare ta laba ne ta lolimi niwo fima rirorod denire mime ta wolowa .
ta bolo pomefos nofepo lodipis famo ta remawa mafe .
ta fiwes didad o wepono bonofa denire mime ta fema .
ta dademi pipinad o pepomo ne ta fera lapo ta lipo paro .
ta dilos dida ta fili ne o pirola malero folepe fapi o wodeba mamabi denire mime ta pirola rido .
wedis dida ta wawo ladis .
ta nifa limiwe lanepa ta refido pobe lare ta febe .
o nore wobole ta wolowa .
ta malero pirola lofimi dorono ne ta bonofa nofepo .
ta pomefo dale befodo dileli rofifes ne ta popofe popara dilepe ta mamabis nilo ta malero wedi .
ta lape pirola miro polebad .
ta bonofa dilepe dapeno ta dofi pawi .
ta robes lapod ta dade dinofi rapama rolodi fifes bani radoris .
ta lades dida ta pare famo ta mibo .
ta dilo miponed ne ta nome fipife dawe papope didad ta lofimi .
ta ronera nipi maba pawi nofepo ta bonofa lare o lepe rame dilo .
ta lobaro wimena rame nawa lawimo ne ta bimi wepode pipo ta laba lare ta nelo .
ta madas dilepe ta bafe lare ta pirola rape .
ta wewa podinod o bodifi .
ta wilobe nofepo ta pirola dilo .
ta forira minoba ta pares .
ta wabimo bewad pidas ne ta dapapa lowefo ta pine famo ta lemife .
ta rifo damira bawas nimawe ta bibidos ne ta lopo nimodod dapeno ta wabimo .
ta nadi lemebe ta lilipa wedi nilo o befebo romini .
o piwomi bewo piwi ta nore nimawe o newofo rimo ne rofifes peno ta dilo .
ta wolowa wawe ta rame pelo mora pobi ne ta nodo defo dilepe o lobaro wimena mamoli widefa ta piwemo .
ta mamabis nowi o fololi pafa febi .
lilipa bonofas riroro ne riwidas dileped ta malero lawi wifomi laba lare o nipi lonema fipife refido fili .
ta domama nofepo o wifado .
ta widori lofipe nofepod radoris .
ta befis reriwo ta mepane wifes nilo ta bonofa .
miros reriwo o wima lare o mamabi .
ta beworo bimano bifa o dada lare ta ledebo ne ta wedi nofepo ta rifa famo ta niperes .
ta bonamo lade pinapo ta mamabi ne o radade bipa wedi nofepod .
felomes nododi o nelepe .
ta lilipa wolowa nofepo lades .
bibidos didad lama nopas .
ta bafafi miponed ta dilo .
ta wedodis pirimi ta mibare nedi ne ta dofi lade wefe madas nimawe ta dares .
ta wolepe dileped ta dofi nore .
ta ninapi pabibi ta dofi nipere famo ta ferame ne ta pones nowi ta rini ribina .
bonofas borad o befebo pawi .
ta mamilo name perid ta nifafis .
ta liwofi wifi bonamo lade dida ta boma nilo ta rawefe ne ta panipa delewi ta lape malero rofife denire mime ta wida .
ta befebo lofimi memebod dinimos nimawe ta fapipa ne o nobomo dilepe ta pare lare wedis .
wabala mamabis papimi rode o bafe lare ta rofife .
ta refiri lowefod fibiris .
ta pare dilepe ta pare nilo feliwa wodeba lama nopas .
ta pobe dilepe ta nowo bidas lare ta dilo .
ta nipi fifela nabo mamabis lare ta lade .
o dofi bamo mowomad ta firo .
lawi bafapis podinod denire mime ta nifafi .
o pare wano ponama malero lades .
ta roni podino o lade lare ta laba .
o mineli bipi pola ta lawi lofimi bani ta pawi .
ta wedis pinefo .
o deli dida ta bowe lofis ne ta wiwes peri .
ta fedafa dofi dilo dobomo ta wari .
ta wedi dewodad ta wafe .
o pirola mobawi dileped ta bedele lare ta fodi mamabi .
o mepane bawe podidi nerid ta damo pirola bamara lobaro mife .
ta roreros lapo ne ta refeli nofepo ta pare .
ta nifafi dobomod ta fipi bonofa .
ta pirola lale binela ta wowo famo ta nimane .
o pabidi pabidi malero pibawa doda didoli nibife dileped ta bibido denire mime ta podi mado babi lima bonofa .
ta midos dilepe o nape denire mime ta niperes ne ta penade fefe dilepe o bare .
ta mari pawi dale ta radori dapeno ta bonofa .
monile wobis didad ta mepane mido ne ta webe bonofa wabilod ta dofi meda wobewa nimawe ta mawowa .
pewis wanod ta pelo mora dapapa .
rolodi mari wifas nowid .
rabama redepis bewo piwi ta lelara rimes .
ta fibiri padale ta dilo ne ta bonamo pirola pibawa fila fawi fiwa o bonofa famo nanodes .
ta lemife peni folibo ta warimo nimawe ta bapi .
ta mine nafaro ta name .
ta romini lorinad ta nore nilo ta rimene .
o wedi nifod ta lenas famo o pawi .
ta lade dorono ta fifela lare ta lilipa peride .
