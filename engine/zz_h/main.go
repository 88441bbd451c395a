package main
import ("context";"encoding/json";"flag";"fmt";"os";"regexp";"runtime";"runtime/pprof";"syscall";"strings";"strconv";"math";"math/rand/v2"
 "example.com/tandem/engine";"example.com/tandem/engine/internal/anytime";"example.com/tandem/engine/internal/heuristic/search")
type benchCase struct{Name string; Best float64; Problem engine.Problem}
type rec struct{Cost int64; Seq []int}
func cpu() float64 { var r syscall.Rusage; syscall.Getrusage(1,&r); return float64(r.Utime.Nano()+r.Stime.Nano())/1e6 }
func main(){
 set:=flag.String("set","shifts",""); fresh:=flag.String("fresh","1",""); match:=flag.String("m","",""); work:=flag.Float64("w",20,"M"); seeds:=flag.Int("seeds",1,""); seed0:=flag.Int("seed",0,""); prof:=flag.String("prof","",""); quiet:=flag.Bool("q",false,"")
 tune:=flag.Float64("tune",0,""); flag.Parse(); base:=map[string]float64{}; for k,v:=range search.ZP{base[k]=*v}; runtime.LockOSThread()
 if *prof!="" {f,_:=os.Create(*prof); pprof.StartCPUProfile(f); defer pprof.StopCPUProfile()}
 load:=func() map[string]rec {best:=map[string]rec{}; b,_:=os.ReadFile("/tmp/team/lead-best.json"); json.Unmarshal(b,&best); return best}
 best:=load(); changed:=map[string]rec{}
 var sum,worst,ms float64; cnt:=0
 for _,f:=range strings.Split(*fresh,","){ fs,_:=strconv.Atoi(f)
 for _,c:=range freshCases(*set,uint64(fs)){ if !regexp.MustCompile(*match).MatchString(c.Name){continue}
  in,_:=engine.ZZ(c.Problem); key:=*set+f+c.Name; var costs []int64; t0:=cpu()
  for s:=range *seeds { xs:=map[string]float64{}; t1:=cpu(); if *tune>0{for k,v:=range search.ZP{xs[k]=float64(rand.IntN(3)-1); *v=base[k]*math.Pow(*tune,xs[k])}}; run:=anytime.Start(context.Background(),anytime.Limits{Work:int64(*work*1e6),Seed:uint64(s+*seed0)})
   search.ZRef=float64(best[key].Cost); search.Solve(in,run); seq,_:=run.Best(); if in.Cost(seq)!=run.Cost(){panic("cost")}
   if *tune>0{b,_:=json.Marshal(map[string]any{"case":key,"cost":run.Cost(),"ms":cpu()-t1,"x":xs}); fmt.Fprintln(os.Stderr,string(b))}
   costs=append(costs,int64(run.Cost())); if b,ok:=best[key];!ok||int64(run.Cost())<b.Cost{best[key]=rec{int64(run.Cost()),seq};changed[key]=best[key]} }
  t:=(cpu()-t0)/float64(*seeds); m:=0.0
  for _,x:=range costs{e:=100*(float64(x)/float64(best[key].Cost)-1); m+=e/float64(*seeds); worst=math.Max(worst,e)}
  sum+=m; ms+=t; cnt++; mark:=""; if _,ok:=changed[key];ok{mark="*"}
  if !*quiet {fmt.Printf("%s %.2f%s | ",c.Name,m,mark)}
 }}
 fmt.Printf("\nMEAN %.3f worst %.2f ms %.0f new %d\n",sum/float64(cnt),worst,ms/float64(cnt),len(changed))
 if len(changed)>0{ best=load(); for k,v:=range changed{ if b,ok:=best[k];!ok||v.Cost<b.Cost{best[k]=v}}; b,_:=json.Marshal(best); tmp:=fmt.Sprint("/tmp/team/lead-best.",os.Getpid()); os.WriteFile(tmp,b,0o644); os.Rename(tmp,"/tmp/team/lead-best.json")}
}
